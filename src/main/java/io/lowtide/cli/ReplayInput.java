package io.lowtide.cli;

import static io.lowtide.demand.InvalidInputException.quote;

import io.lowtide.demand.InvalidInputException;
import io.lowtide.replay.Progress;
import io.lowtide.trace.TraceReader;
import java.io.File;
import java.io.FileInputStream;
import java.io.FileNotFoundException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One argument of {@code replay}: a file, or {@code -} for standard input, perhaps after {@code NODE=}. */
record ReplayInput(@Nullable String node, String name) {
    private static final String STANDARD_INPUT = "-";
    private static final Pattern WITH_NODE = Pattern.compile("([A-Za-z0-9][A-Za-z0-9._-]*)=(.+)");

    static ReplayInput of(String argument) {
        Matcher parts = WITH_NODE.matcher(argument);
        ReplayInput input = parts.matches() && !new File(argument).exists()
                ? new ReplayInput(parts.group(1), parts.group(2))
                : new ReplayInput(null, argument);
        if (!input.isStandard() && !input.file().exists()) {
            throw new InvalidInputException("there is no file " + input.name());
        } else if (!input.isStandard() && input.file().isDirectory()) {
            throw new InvalidInputException(quote(input.name()) + " is a folder; name the files in it");
        }
        return input;
    }

    boolean isStandard() {
        return name.equals(STANDARD_INPUT);
    }

    File file() {
        return new File(name);
    }

    /** Negative for a pipe. */
    long length() {
        return !isStandard() && file().isFile() ? file().length() : -1;
    }

    void readInto(TraceReader reader, Progress progress) throws IOException {
        if (isStandard()) {
            reader.read("standard input", node, counted(System.in, progress));
            return;
        }
        try (InputStream in = new FileInputStream(file())) {
            reader.read(name, node, counted(in, progress));
        } catch (FileNotFoundException e) {
            throw new InvalidInputException("cannot read " + e.getMessage(), e);
        }
    }

    private static InputStream counted(InputStream source, Progress progress) {
        return new FilterInputStream(source) {
            @Override
            public int read(byte[] buffer, int from, int length) throws IOException {
                int count = in.read(buffer, from, length);
                progress.advance(Math.max(0, count));
                return count;
            }
        };
    }
}
