package io.lowtide.cli;

import io.lowtide.replay.Progress;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import me.tongfei.progressbar.DelegatingProgressBarConsumer;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;
import org.jspecify.annotations.Nullable;

/** A progress bar on standard error if that is a terminal, which leaves no trace when it ends. */
final class TerminalProgress implements Progress, AutoCloseable {
    private static final int WIDTH = 72;
    private static final int REFRESH_MILLIS = 200;
    private static final long MEGABYTE = 1_000_000;

    private final PrintWriter err;
    private final boolean shown;
    private volatile @Nullable ProgressBar bar;

    TerminalProgress(PrintWriter err) {
        this.err = err;
        this.shown = !"dumb".equals(System.getenv("TERM")) && errorIsTerminal();
    }

    /** Java can tell only whether input and output are both terminals; Linux tells more. */
    private static boolean errorIsTerminal() {
        try {
            String device = Files.readSymbolicLink(Path.of("/proc/self/fd/2")).toString();
            return device.startsWith("/dev/pts/") || device.startsWith("/dev/tty");
        } catch (IOException notLinux) {
            return System.getenv("TERM") != null && hasConsole();
        }
    }

    @SuppressWarnings("SystemConsoleNull")
    private static boolean hasConsole() {
        return System.console() != null;
    }

    @Override
    public void begin(String task, long steps) {
        close();
        if (shown) {
            ProgressBarBuilder builder = new ProgressBarBuilder()
                    .setTaskName(task)
                    .setInitialMax(steps)
                    .setStyle(ProgressBarStyle.ASCII)
                    .setUpdateIntervalMillis(REFRESH_MILLIS)
                    .setConsumer(new DelegatingProgressBarConsumer(this::draw, WIDTH));
            bar = (steps < 0 || steps >= 10 * MEGABYTE ? builder.setUnit(" MB", MEGABYTE) : builder).build();
        }
    }

    private void draw(String line) {
        err.print("\r" + line);
        err.flush();
    }

    @Override
    public void advance(long steps) {
        ProgressBar current = bar;
        if (current != null) {
            current.stepBy(steps);
        }
    }

    @Override
    public void close() {
        ProgressBar current = bar;
        bar = null;
        if (current != null) {
            current.close();
            draw(" ".repeat(WIDTH) + "\r");
        }
    }
}
