// The flow of water through a borehole between two aquifers, in cubic metres a year.
export default function flow([
  radius,
  reach,
  upperRate,
  upperHead,
  lowerRate,
  lowerHead,
  length,
  conductivity,
]) {
  const logRatio = Math.log(reach / radius);
  const resistance =
    1 + (2 * length * upperRate) / (logRatio * radius ** 2 * conductivity) + upperRate / lowerRate;
  return (2 * Math.PI * upperRate * (upperHead - lowerHead)) / (logRatio * resistance);
}
