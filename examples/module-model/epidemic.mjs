// The susceptible-infectious-recovered equations, followed until the infectious fraction stops rising.
const STEP = 0.01;

export default function epidemic(x, { variables }) {
  const { reproduction, infectious_days: days } = variables;
  let [susceptible, infectious, day] = [1, 1e-4, 0];
  for (; reproduction * susceptible > 1; day += STEP) {
    const turnover = (STEP * infectious) / days;
    infectious += turnover * (reproduction * susceptible - 1);
    susceptible -= turnover * reproduction * susceptible;
  }
  return { peak_fraction: infectious, peak_day: day };
}
