// Writes a looping GIF, the one animation that every slide program plays. Browsers have no encoder.
epifront.mapGif = (() => {
  const CLEAR = 256;
  const END = 257;
  const MOST_CODES = 4096;
  const word = (value) => [value & 255, value >> 8];
  const ascii = (text) => [...text].map((character) => character.charCodeAt(0));

  // Colours fall into bins of five bits a channel. Each bin takes the nearest of the commonest 256.
  function indexed(rgba) {
    const binOf = (k) => ((rgba[k] >> 3) << 10) | ((rgba[k + 1] >> 3) << 5) | (rgba[k + 2] >> 3);
    const [counts, samples, places] = [new Uint32Array(32768), new Uint32Array(32768), new Uint8Array(32768)];
    for (let k = rgba.length - 4; k >= 0; k -= 4) {
      counts[binOf(k)]++;
      samples[binOf(k)] = k;
    }
    const used = [...counts.keys()].filter((bin) => counts[bin]).sort((a, b) => counts[b] - counts[a]);
    const colourOf = (bin) => [...rgba.subarray(samples[bin], samples[bin] + 3)];
    const palette = Array.from({ length: 256 }, (_, k) => colourOf(used[Math.min(k, used.length - 1)]));
    for (const bin of used) {
      const [r, g, b] = colourOf(bin);
      const gaps = palette.map((other) => (other[0] - r) ** 2 + (other[1] - g) ** 2 + (other[2] - b) ** 2);
      places[bin] = gaps.indexOf(Math.min(...gaps));
    }
    const pixels = new Uint8Array(rgba.length / 4).map((_, k) => places[binOf(4 * k)]);
    return { palette: palette.flat(), pixels };
  }

  function lzw(pixels) {
    const [out, codes] = [[], new Uint16Array(MOST_CODES * 256)];
    let [next, size, bits, filled, prefix] = [END + 1, 9, 0, 0, pixels[0]];
    const emit = (code) => {
      bits |= code << filled;
      for (filled += size; filled >= 8; filled -= 8, bits >>= 8) out.push(bits & 255);
    };
    emit(CLEAR);
    for (let k = 1; k < pixels.length; k++) {
      const key = (prefix << 8) | pixels[k];
      if (codes[key]) {
        prefix = codes[key];
        continue;
      }
      emit(prefix);
      prefix = pixels[k];
      if (next === MOST_CODES) {
        emit(CLEAR);
        codes.fill(0);
        [next, size] = [END + 1, 9];
      } else {
        if (next >= 1 << size) size++;
        codes[key] = next++;
      }
    }
    emit(prefix);
    if (next >= 1 << size && size < 12) size++;
    emit(END);
    return filled ? [...out, bits & 255] : out;
  }

  // One frame of ImageData, shown for so many hundredths of a second.
  function frame({ data, width, height }, pause) {
    const { palette, pixels } = indexed(data);
    const packed = lzw(pixels);
    const parts = [[0x21, 0xf9, 4, 0, ...word(pause), 0, 0, 0x2c, 0, 0, 0, 0, ...word(width), ...word(height), 0x87], palette, 8];
    for (let k = 0; k < packed.length; k += 255) parts.push(Math.min(255, packed.length - k), packed.slice(k, k + 255));
    return Uint8Array.from([...parts.flat(), 0]);
  }

  function file([width, height], frames) {
    const looping = [0x21, 0xff, 11, ...ascii("NETSCAPE2.0"), 3, 1, 0, 0, 0];
    const head = Uint8Array.from([...ascii("GIF89a"), ...word(width), ...word(height), 0x70, 0, 0, ...looping]);
    return new Blob([head, ...frames, Uint8Array.of(0x3b)], { type: "image/gif" });
  }

  return { frame, file };
})();
