// Figures as people read them. An unknown one is an empty string, never a zero.
/* exported format */

const format = (() => {
  const known = (write) => (value) => (Number.isFinite(value) ? write(value) : "");
  const digits = (value) =>
    (value >= 100 ? Math.round(value) : Number(value.toPrecision(3))).toLocaleString("en", {
      maximumFractionDigits: 12,
    });
  const allDigits = (value) => value.toFixed((value < 99.95) + (value < 9.995));

  const secondsIn = (write) => (value) => {
    if (value >= 7200) return `${write(value / 3600)} h`;
    if (value >= 600) return `${write(value / 60)} min`;
    if (value === 0 || value >= 0.9995) return `${write(value)} s`;
    return value >= 0.9995e-3 ? `${write(value * 1e3)} ms` : `${write(value * 1e6)} µs`;
  };

  function size(bytes) {
    const units = ["B", "KiB", "MiB", "GiB", "TiB"];
    const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), units.length - 1);
    return `${digits(bytes / 1024 ** power)} ${units[power]}`;
  }

  return {
    text: (text) => text || "",
    number: known(digits),
    seconds: known(secondsIn(digits)),
    time: known(secondsIn(allDigits)), // keeps its zeros, as in the terminal: "27.0 s"
    size: known(size),
    rate: known((bytesPerSecond) => `${digits(bytesPerSecond / 1e6)} MB/s`),
    percent: known((share) => `${Math.round(share * 100)}%`),
    ratio: known((ratio) => `${ratio < 0.1 ? ratio.toPrecision(2) : allDigits(ratio)}×`),
  };
})();
