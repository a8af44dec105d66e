package io.lowtide.store;

import java.util.Optional;
import org.springframework.data.jpa.repository.Modifying;
import org.springframework.data.jpa.repository.Query;
import org.springframework.data.repository.Repository;
import org.springframework.transaction.annotation.Transactional;

/** Nodes' tokens, by node id. */
public interface NodeTokens extends Repository<NodeToken, String> {
    Optional<NodeToken> findById(String nodeId);

    /** Replaces the node's token in one step. Gives 0 if there is no such node. */
    @Modifying
    @Transactional
    @Query(nativeQuery = true, value = """
            insert into node_token select id, ?2, now() from node where id = ?1 for key share
            on conflict (node_id) do update set sha256 = excluded.sha256, issued_at = excluded.issued_at""")
    int replace(String nodeId, byte[] sha256);

    @Modifying
    @Transactional
    @Query(nativeQuery = true, value = "delete from node_token where node_id = ?1")
    void revoke(String nodeId);
}
