// Finding an instant among sampled times.

/** The samples on either side of `time` in the rising array `times`, and the share of the way between them. */
function bracket(times, time) {
  let [before, after] = [0, times.length - 1];
  while (after - before > 1) {
    const middle = (before + after) >> 1;
    if (times[middle] <= time) before = middle;
    else after = middle;
  }
  const share = (time - times[before]) / (times[after] - times[before]) || 0;
  return { before, after, share: Math.min(Math.max(share, 0), 1) };
}
