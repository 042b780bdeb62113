// Newton's law of cooling: the temperature in degrees Celsius after some minutes. It leaves out radiation.
export default ([rate, ambient, minutes]) => ambient + (300 - ambient) * Math.exp(-rate * minutes);
