// Stands for `serialport` in the command's bundle. getrnd uses only its binding, and loading the
// parsers and the mock too would add 20 ms to each start.
import { autoDetect } from '@serialport/bindings-cpp';

export const SerialPort = { binding: autoDetect() };
