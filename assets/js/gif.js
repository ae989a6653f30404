// Writes a looping GIF, the one animation that every slide program plays. Browsers have no encoder.
// The Map and Play both use it.
//
// The format is GIF89a. Each frame has its own palette of 256 colours, and its pixels are packed by
// LZW, which gives each run of pixels that it has seen before a code of 9 to 12 bits.
epifront.gif = (() => {
  const COLOURS = 256;
  const BITS_PER_PIXEL = 8;
  // LZW's first codes are the colours. The next two clear its table and end the frame.
  const CLEAR = COLOURS;
  const END = COLOURS + 1;
  const LONGEST_CODE = 12;
  const MOST_CODES = 2 ** LONGEST_CODE;
  // Colours are counted in bins of five bits a channel.
  const BINS = 2 ** 15;
  const LONGEST_BLOCK = 255;

  // The format's markers and flags.
  const EXTENSION = 0x21;
  const GRAPHIC_CONTROL = 0xf9;
  const APPLICATION = 0xff;
  const IMAGE = 0x2c;
  const TRAILER = 0x3b;
  const NO_SHARED_PALETTE = 0x70;
  const OWN_PALETTE = 0x87;

  const word = (value) => [value & 255, value >> 8];
  const ascii = (text) => [...text].map((character) => character.charCodeAt(0));

  function nearest(palette, [red, green, blue]) {
    const distances = palette.map((other) => (other[0] - red) ** 2 + (other[1] - green) ** 2 + (other[2] - blue) ** 2);
    return distances.indexOf(Math.min(...distances));
  }

  // A palette of the commonest colours, and for each pixel the place of the nearest one in it.
  function indexed(rgba) {
    const binAt = (k) => ((rgba[k] >> 3) << 10) | ((rgba[k + 1] >> 3) << 5) | (rgba[k + 2] >> 3);
    const counts = new Uint32Array(BINS);
    // A bin's colour is that of its first pixel, so that a flat background stays exact.
    const firstPixel = new Uint32Array(BINS);
    for (let k = rgba.length - 4; k >= 0; k -= 4) {
      counts[binAt(k)]++;
      firstPixel[binAt(k)] = k;
    }
    const colourOf = (bin) => [...rgba.subarray(firstPixel[bin], firstPixel[bin] + 3)];
    const used = [...counts.keys()].filter((bin) => counts[bin]).sort((a, b) => counts[b] - counts[a]);
    const palette = Array.from({ length: COLOURS }, (_, k) => colourOf(used[Math.min(k, used.length - 1)]));
    const places = new Uint8Array(BINS);
    for (const bin of used) places[bin] = nearest(palette, colourOf(bin));
    const pixels = new Uint8Array(rgba.length / 4);
    for (let k = 0; k < pixels.length; k++) pixels[k] = places[binAt(4 * k)];
    return { palette, pixels };
  }

  // Collects codes of any length into bytes, lowest bit first.
  function bitWriter() {
    const bytes = [];
    let waiting = 0;
    let waitingBits = 0;
    return {
      write(code, length) {
        waiting |= code << waitingBits;
        waitingBits += length;
        while (waitingBits >= 8) {
          bytes.push(waiting & 255);
          waiting >>= 8;
          waitingBits -= 8;
        }
      },
      finish: () => (waitingBits ? [...bytes, waiting] : bytes),
    };
  }

  function lzw(pixels) {
    const output = bitWriter();
    // By a run's code and the colour that follows it, the code of the longer run, or 0.
    const longerRuns = new Uint16Array(MOST_CODES * COLOURS);
    let nextCode = END + 1;
    let codeLength = BITS_PER_PIXEL + 1;
    let run = pixels[0];
    output.write(CLEAR, codeLength);
    for (let k = 1; k < pixels.length; k++) {
      const key = run * COLOURS + pixels[k];
      if (longerRuns[key]) {
        run = longerRuns[key];
        continue;
      }
      output.write(run, codeLength);
      run = pixels[k];
      if (nextCode === MOST_CODES) {
        output.write(CLEAR, codeLength);
        longerRuns.fill(0);
        nextCode = END + 1;
        codeLength = BITS_PER_PIXEL + 1;
      } else {
        if (nextCode >= 1 << codeLength) codeLength++;
        longerRuns[key] = nextCode++;
      }
    }
    output.write(run, codeLength);
    // A reader adds a code for that last run too, and may then expect longer codes.
    if (nextCode >= 1 << codeLength && codeLength < LONGEST_CODE) codeLength++;
    output.write(END, codeLength);
    return output.finish();
  }

  // Data goes in blocks, each after its length. An empty block ends them.
  function inBlocks(bytes) {
    const blocks = [];
    for (let k = 0; k < bytes.length; k += LONGEST_BLOCK) {
      const block = bytes.slice(k, k + LONGEST_BLOCK);
      blocks.push(block.length, ...block);
    }
    blocks.push(0);
    return blocks;
  }

  // The bytes of one frame of ImageData, which is shown for `pause` hundredths of a second.
  function frame({ data, width, height }, pause) {
    const { palette, pixels } = indexed(data);
    const timing = [EXTENSION, GRAPHIC_CONTROL, ...inBlocks([0, ...word(pause), 0])];
    const place = [IMAGE, ...word(0), ...word(0), ...word(width), ...word(height), OWN_PALETTE];
    return Uint8Array.from([...timing, ...place, ...palette.flat(), BITS_PER_PIXEL, ...inBlocks(lzw(pixels))]);
  }

  // The file that plays these frames for ever.
  function file([width, height], frames) {
    const screen = [...ascii("GIF89a"), ...word(width), ...word(height), NO_SHARED_PALETTE, 0, 0];
    const name = ascii("NETSCAPE2.0");
    const looping = [EXTENSION, APPLICATION, name.length, ...name, ...inBlocks([1, ...word(0)])];
    const head = Uint8Array.from([...screen, ...looping]);
    return new Blob([head, ...frames, Uint8Array.of(TRAILER)], { type: "image/gif" });
  }

  return { frame, file };
})();
