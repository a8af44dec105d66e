package io.lowtide.store;

import java.util.Optional;
import org.springframework.data.jpa.repository.Modifying;
import org.springframework.data.jpa.repository.Query;
import org.springframework.data.repository.Repository;
import org.springframework.transaction.annotation.Transactional;

/** Groups' overrides, by group name. */
public interface NodeGroups extends Repository<NodeGroup, String> {
    Optional<NodeGroup> findById(String name);

    /** Writes only if the group still has the revision that was read, which is 0 for none. Gives the rows written. */
    @Modifying
    @Transactional
    @Query(nativeQuery = true, value = """
            insert into node_group values (?1, 1 + cast(random() * 1e18 as bigint), cast(?2 as jsonb))
            on conflict (name) do update set revision = excluded.revision, overrides = excluded.overrides
            where node_group.revision = ?3""")
    int replace(String name, String overrides, long revision);
}
