package io.lowtide.trace;

/** Writes users' text into CSV so that a spreadsheet shows it and does not run it. */
public final class Spreadsheet {
    private static final String FORMULA_STARTS = "=+-@\uFF1D\uFF0B\uFF0D\uFF20";

    private Spreadsheet() {}

    /** One cell: behind an apostrophe if it would start a formula, and quoted if it holds any separator. */
    public static String cell(String text) {
        String visible = text.stripLeading();
        boolean formula = !visible.isEmpty()
                && (FORMULA_STARTS.indexOf(visible.charAt(0)) >= 0 || Character.isISOControl(text.charAt(0)));
        String safe = formula ? "'" + text : text;
        boolean plain = safe.equals(safe.strip()) && safe.chars().noneMatch(c -> ",;\"\t\r\n".indexOf(c) >= 0);
        return plain ? safe : '"' + safe.replace("\"", "\"\"") + '"';
    }
}
