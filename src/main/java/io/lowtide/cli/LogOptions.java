package io.lowtide.cli;

import static io.lowtide.demand.InvalidInputException.quote;

import io.lowtide.demand.InvalidInputException;
import io.lowtide.trace.LogRules;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import picocli.CommandLine.Option;

/** The flags that say which lines of an access log count. */
final class LogOptions {
    @Option(
            names = "--include",
            paramLabel = "REGEX",
            description = "Count only paths in which this is found, as in '^/videos/'. May be repeated.")
    private List<String> include = new ArrayList<>();

    @Option(
            names = "--exclude",
            paramLabel = "REGEX",
            description = "Leave out paths in which this is found, as in '\\.php$$'. May be repeated.")
    private List<String> exclude = new ArrayList<>();

    @Option(names = "--host", paramLabel = "NAME", split = ",", description = "Leave out lines that name another host.")
    private List<String> hosts = new ArrayList<>();

    @Option(names = "--strip-query", description = "Take the whole query off each URL.")
    private boolean stripQuery;

    @Option(
            names = "--strip-param",
            paramLabel = "NAME",
            split = ",",
            description = "Take these query parameters off each URL, as in 'token,X-Amz-*'.")
    private List<String> stripParameters = new ArrayList<>();

    @Option(
            names = "--keep-playlists",
            description = "Count playlists (.m3u8, .mpd). They are left out because live ones keep changing.")
    private boolean keepPlaylists;

    LogRules rules() {
        return new LogRules(
                patterns("--include", include),
                patterns("--exclude", exclude),
                Set.copyOf(hosts.stream().map(h -> h.toLowerCase(Locale.ROOT)).toList()),
                stripQuery,
                List.copyOf(stripParameters),
                keepPlaylists);
    }

    private static List<Pattern> patterns(String flag, List<String> expressions) {
        try {
            return expressions.stream().map(Pattern::compile).toList();
        } catch (PatternSyntaxException e) {
            throw new InvalidInputException(
                    flag + " " + quote(e.getPattern()) + " is not a regular expression (" + e.getDescription()
                            + "); write it like '^/videos/' or '\\.mp4$'",
                    e);
        }
    }
}
