package io.lowtide.store;

import java.util.List;
import java.util.Optional;
import org.springframework.data.domain.Limit;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.Pageable;
import org.springframework.data.repository.Repository;

/** Lists nodes. */
public interface NodeSummaries extends Repository<NodeSummary, String> {
    Optional<NodeSummary> findById(String id);

    Page<NodeSummary> findAll(Pageable page);

    Page<NodeSummary> findByGroupName(String group, Pageable page);

    List<NodeSummary> findByGroupNameAndIdGreaterThanOrderById(String group, String after, Limit limit);
}
