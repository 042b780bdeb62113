// A damped oscillation, sampled 50 times a second for four seconds.
export default ([frequency, damping]) =>
  Array.from({ length: 200 }, (_, i) => Math.exp((-damping * i) / 50) * Math.cos((frequency * i) / 50));
