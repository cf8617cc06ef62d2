package dev.coppice.store.internal.codec;

import dev.coppice.support.ByteWriter;
import org.jspecify.annotations.Nullable;

/**
 * What a node stores in front of its attributes: first its deadline, and then its annotation, each only if it has one. They
 * are encoded like attributes, with one-byte names that no string encodes to, so a node without them pays nothing.
 */
public final class NodeHeader {
    /** The deadline of a node that does not expire. */
    public static final long NEVER = Long.MAX_VALUE;

    private static final byte DEADLINE = (byte) 0xFE;
    private static final byte ANNOTATION = (byte) 0xFF;

    /** A name's length, and its one byte. */
    private static final int NAME_BYTES = 2;

    private static final int DEADLINE_BYTES = NAME_BYTES + 1 + Long.BYTES;

    private NodeHeader() {}

    /** The deadline in milliseconds since 1970, or {@link #NEVER}, which is also the answer for a missing node. */
    public static long deadlineOf(byte @Nullable [] node) {
        return node != null && has(node, 0, DEADLINE) ? AttributeCodec.longAt(node, NAME_BYTES) : NEVER;
    }

    /** Returns the node with this deadline, or with none for {@link #NEVER}. */
    public static byte[] withDeadline(byte[] node, long deadline) {
        if (deadline == deadlineOf(node)) {
            return node;
        }
        int rest = endOfDeadline(node);
        int size = (deadline == NEVER ? 0 : DEADLINE_BYTES) + node.length - rest;
        AttributeCodec.checkSize(size);
        ByteWriter out = new ByteWriter(size);
        if (deadline != NEVER) {
            out.writeSized(new byte[] {DEADLINE});
            ValueCodec.write(out, "deadline", deadline, 0);
        }
        out.write(node, rest, node.length - rest);
        return out.finish();
    }

    /** Returns the annotation, which is empty if there is none. */
    public static byte[] annotationOf(byte[] node) {
        int start = endOfDeadline(node);
        return has(node, start, ANNOTATION) ? (byte[]) AttributeCodec.valueAt(node, start + NAME_BYTES) : new byte[0];
    }

    static void writeAnnotation(ByteWriter out, byte[] annotation) {
        if (annotation.length > 0) {
            out.writeSized(new byte[] {ANNOTATION});
            ValueCodec.write(out, "annotation", annotation, 0);
        }
    }

    /** Where the first attribute starts. */
    static int length(byte[] node) {
        int start = endOfDeadline(node);
        return has(node, start, ANNOTATION) ? AttributeCodec.endOfAttribute(node, start) : start;
    }

    private static int endOfDeadline(byte[] node) {
        return has(node, 0, DEADLINE) ? AttributeCodec.endOfAttribute(node, 0) : 0;
    }

    private static boolean has(byte[] node, int position, byte name) {
        return node.length - position > NAME_BYTES && node[position + 1] == name && node[position] == 1;
    }
}
