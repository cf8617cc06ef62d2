package dev.coppice.disk.internal.format1;

import dev.coppice.disk.internal.io.Folder;
import dev.coppice.disk.internal.io.ReadableFile;
import dev.coppice.disk.internal.io.WritableFile;
import java.io.IOException;
import java.util.List;

/** Lists a real folder, and changes nothing in it: what is written is counted and dropped. For one thread. */
final class DryRunFolder implements Folder {
    private final Folder real;
    private long writtenBytes;

    DryRunFolder(Folder real) {
        this.real = real;
    }

    long writtenBytes() {
        return writtenBytes;
    }

    @Override
    public List<String> list() throws IOException {
        return real.list();
    }

    @Override
    public boolean exists(String name) throws IOException {
        return real.exists(name);
    }

    @Override
    public long size(String name) throws IOException {
        return real.size(name);
    }

    @Override
    public ReadableFile read(String name) {
        return new DroppedFile();
    }

    @Override
    public WritableFile write(String name) {
        return new DroppedFile();
    }

    @Override
    public void rename(String from, String to) {}

    @Override
    public void delete(String name) {}

    @Override
    public void sync() {}

    @Override
    public long usableBytes() {
        return Long.MAX_VALUE;
    }

    @Override
    public String locate(String name) {
        return real.locate(name);
    }

    private final class DroppedFile implements ReadableFile, WritableFile {
        private long size;

        @Override
        public long size() {
            return size;
        }

        @Override
        public void read(long position, byte[] into, int offset, int length) throws IOException {
            throw new IOException("a dry run keeps nothing to read");
        }

        @Override
        public void write(long position, byte[] bytes, int offset, int length) {
            size = Math.max(size, position + length);
            writtenBytes += length;
        }

        @Override
        public void sync() {}

        @Override
        public void close() {}
    }
}
