package dev.coppice.disk.internal.format1;

/** Bytes that break their format. The catcher knows the file, and what is lost with them. */
final class Malformed extends Exception {
    private static final long serialVersionUID = 1L;

    Malformed(String what) {
        super(what);
    }
}
