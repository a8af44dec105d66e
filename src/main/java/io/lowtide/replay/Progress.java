package io.lowtide.replay;

/** Hears how far the work is. It may be called from several threads. */
public interface Progress {
    Progress SILENT = new Progress() {
        @Override
        public void begin(String task, long steps) {}

        @Override
        public void advance(long steps) {}
    };

    /** Ends any earlier task. The steps are negative where they are not known. */
    void begin(String task, long steps);

    void advance(long steps);
}
