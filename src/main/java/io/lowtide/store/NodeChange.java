package io.lowtide.store;

import io.lowtide.plan.Account;
import io.lowtide.plan.NodeSettings;
import io.lowtide.plan.NodeState;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * A node as it is to be written.
 *
 * @param overrides its own, as JSON
 * @param groupRevision the revision of the group's overrides that its plan was made with
 */
public record NodeChange(
        NodeSettings settings, @Nullable String overrides, Progress progress, NodeState state, long groupRevision) {

    /**
     * The slot that a change closes.
     *
     * @param digest tells the same report from another
     */
    @SuppressWarnings("ArrayRecordComponent")
    public record ClosedSlot(long slot, byte[] digest, Account account) {}

    /** Differs whenever anything in a plan's answer does. */
    public static String tag(byte[] plan, NodeSettings settings, boolean dated) {
        var sha = Digests.sha256();
        sha.update(plan);
        String context = settings.algorithm() + " " + (dated ? settings.calendar() : "");
        return HexFormat.of().formatHex(sha.digest(context.getBytes(StandardCharsets.UTF_8)), 0, 12);
    }
}
