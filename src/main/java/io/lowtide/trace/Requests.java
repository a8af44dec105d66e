package io.lowtide.trace;

/** The single requests of a trace. Each pass gives the same ones, and each node's in the same order. */
public interface Requests {
    interface Visitor {
        /** A weight below one is a part of the object, as a range is. The size may be unknown. */
        void request(int node, int slot, int content, double weight, long size);
    }

    void forEach(Visitor visitor);
}
