package io.lowtide.store;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;

/** A group's overrides. A node whose plan was made with another revision is planned again when it is next read. */
@Entity
public class NodeGroup {
    @Id
    private String name = "";

    private long revision;
    private String overrides = "";

    protected NodeGroup() {}

    public String name() {
        return name;
    }

    public long revision() {
        return revision;
    }

    /** As JSON. */
    public String overrides() {
        return overrides;
    }
}
