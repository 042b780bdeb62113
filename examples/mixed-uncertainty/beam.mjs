// A timber floor joist under an even load: its sag at mid-span in millimetres.
const SPAN = 4; // m
const SECOND_MOMENT = (0.06 * 0.22 ** 3) / 12; // m^4

export default function sag(_, { variables: { load, modulus, creep } }) {
  return (1000 * 5 * load * 1e3 * SPAN ** 4 * (1 + creep)) / (384 * modulus * 1e9 * SECOND_MOMENT);
}
