/** The Sec-WebSocket-Accept of RFC 6455. XS has neither SHA-1 nor base64 of its own everywhere. */

const GUID = "258EAFA5-E914-47DA-95CA-C5AB0DC85B11";
const BASE64 = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

function rotate(word: number, count: number): number {
  return (word << count) | (word >>> (32 - count));
}

/** The round's function of three words, plus its constant. */
function mix(round: number, b: number, c: number, d: number): number {
  if (round < 20) return ((b & c) | (~b & d)) + 0x5a827999;
  if (round < 40) return (b ^ c ^ d) + 0x6ed9eba1;
  if (round < 60) return ((b & c) | (b & d) | (c & d)) + 0x8f1bbcdc;
  return (b ^ c ^ d) + 0xca62c1d6;
}

/** Overwrites the block's 16 words, which start at `base`. */
function compress(hash: Int32Array, words: Int32Array, base: number): void {
  let a = hash[0];
  let b = hash[1];
  let c = hash[2];
  let d = hash[3];
  let e = hash[4];
  const earlier = (round: number): number => words[base + (round & 15)];
  for (let round = 0; round < 80; round++) {
    if (round >= 16) {
      const word = earlier(round - 3) ^ earlier(round - 8) ^ earlier(round - 14) ^ earlier(round);
      words[base + (round & 15)] = rotate(word, 1);
    }
    const next = (rotate(a, 5) + mix(round, b, c, d) + e + earlier(round)) | 0;
    e = d;
    d = c;
    c = rotate(b, 30);
    b = a;
    a = next;
  }
  hash[0] += a;
  hash[1] += b;
  hash[2] += c;
  hash[3] += d;
  hash[4] += e;
}

function sha1(ascii: string): Int32Array {
  const words = new Int32Array((((ascii.length + 8) >> 6) + 1) * 16);
  for (let index = 0; index <= ascii.length; index++) {
    const byte = index < ascii.length ? ascii.charCodeAt(index) : 0x80;
    words[index >> 2] |= byte << (24 - (index & 3) * 8);
  }
  words[words.length - 1] = ascii.length * 8;
  const hash = Int32Array.of(0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476, 0xc3d2e1f0);
  for (let base = 0; base < words.length; base += 16) compress(hash, words, base);
  return hash;
}

export function acceptKey(key: string): string {
  const hash = sha1(key + GUID);
  let text = "";
  for (let bit = 0; bit < 160; bit += 6) {
    const shift = bit & 31;
    const following = shift > 26 && bit < 128 ? hash[(bit >> 5) + 1] >>> (32 - shift) : 0;
    text += BASE64[((hash[bit >> 5] << shift) | following) >>> 26];
  }
  return `${text}=`;
}
