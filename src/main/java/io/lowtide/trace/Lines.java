package io.lowtide.trace;

import java.io.IOException;
import java.io.InputStream;

/** Splits a log into lines without decoding it. A line past the limit is given cut, but still too long to parse. */
final class Lines {
    interface Visitor {
        void line(byte[] buffer, int from, int to);
    }

    private Lines() {}

    /** If reading fails, all whole lines before the failure have been visited. */
    static void forEach(InputStream in, char terminator, Visitor visitor) throws IOException {
        byte[] buffer = new byte[4 * LogParser.MAX_LINE_BYTES];
        int length = 0;
        boolean skipping = false;
        for (int count; (count = in.read(buffer, length, buffer.length - length)) >= 0; ) {
            int start = 0;
            int end = Ascii.find(buffer, length, length + count, terminator);
            length += count;
            for (; end < length; end = Ascii.find(buffer, start, length, terminator)) {
                if (!skipping) {
                    visitor.line(buffer, start, end);
                }
                skipping = false;
                start = end + 1;
            }
            // Copy-and-truncate can leave any number of zero bytes before a line.
            while (start < length && buffer[start] == 0) {
                start++;
            }
            if (!skipping && length - start > 2 * LogParser.MAX_LINE_BYTES) {
                visitor.line(buffer, start, length);
                skipping = true;
            }
            length = skipping ? 0 : length - start;
            System.arraycopy(buffer, start, buffer, 0, length);
        }
        if (length > 0) {
            visitor.line(buffer, 0, length);
        }
    }
}
