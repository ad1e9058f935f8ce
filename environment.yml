# conda env create -f environment.yml && conda activate exo3d
# The dependencies come from pyproject.toml through pip, so that they are the ones that `make test` runs with.
name: exo3d
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -e .[test]
