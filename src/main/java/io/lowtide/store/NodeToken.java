package io.lowtide.store;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import java.security.MessageDigest;

/** The digest of a node's one token. A token is 256 random bits, so a plain hash is as good as a slow one. */
@Entity
public class NodeToken {
    @Id
    private String nodeId = "";

    private byte[] sha256 = {};

    protected NodeToken() {}

    public boolean matches(String token) {
        return MessageDigest.isEqual(sha256, Digests.of(token));
    }
}
