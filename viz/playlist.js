// Reads the playlist of exo3d/report/scene/playlist.py.

/** The replay named `key`: a clip for each stage and its ghost, or null, with each body's solids and frames filled in. */
function openReplay({ replays, clips, shapes, resolution }, key) {
  const frames = (columns) => {
    const totals = columns.map(() => 0);
    return columns[0].map((_, frame) => columns.map((steps, index) => (totals[index] += steps[frame]) * resolution));
  };
  const body = ({ layer, shape, poses, scales }) => ({
    layer,
    solids: shapes[shape],
    poses: frames(poses),
    scales: frames(scales),
  });
  const open = (place) => (place === null ? null : { ...clips[place], bodies: clips[place].bodies.map(body) });
  return { clips: replays[key].clips.map(open), ghost: open(replays[key].ghost) };
}
