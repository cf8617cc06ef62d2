package dev.coppice.disk.internal.io;

import java.io.IOException;

/** There is no room on the disk, or within a quota. Nothing is damaged. */
public final class DiskFullException extends IOException {
    private static final long serialVersionUID = 1L;

    public DiskFullException(String detail) {
        super("the disk is full (" + detail + ")");
    }
}
