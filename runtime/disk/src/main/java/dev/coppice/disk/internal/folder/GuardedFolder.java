package dev.coppice.disk.internal.folder;

import dev.coppice.disk.internal.io.Folder;
import dev.coppice.disk.internal.io.ReadableFile;
import dev.coppice.disk.internal.io.WritableFile;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;

/** A folder that asks a guard before each change and after each write, and counts the bytes written. */
public final class GuardedFolder implements Folder {
    /** Decides whether the folder may be changed. */
    public interface Guard {
        Guard READ_ONLY = () -> {
            throw new IOException("the store is read-only");
        };

        /** Throws if it may not. It is called at each commit, so it must be quick. */
        void confirm() throws IOException;
    }

    private final Folder folder;
    private final Guard guard;
    private final LongAdder writtenBytes = new LongAdder();

    public GuardedFolder(Folder folder, Guard guard) {
        this.folder = folder;
        this.guard = guard;
    }

    public long writtenBytes() {
        return writtenBytes.sum();
    }

    @Override
    public List<String> list() throws IOException {
        return folder.list();
    }

    @Override
    public boolean exists(String name) throws IOException {
        return folder.exists(name);
    }

    @Override
    public long size(String name) throws IOException {
        return folder.size(name);
    }

    @Override
    public ReadableFile read(String name) throws IOException {
        return folder.read(name);
    }

    @Override
    public WritableFile write(String name) throws IOException {
        guard.confirm();
        return new GuardedFile(folder.write(name));
    }

    @Override
    public void rename(String from, String to) throws IOException {
        guard.confirm();
        folder.rename(from, to);
    }

    @Override
    public void delete(String name) throws IOException {
        guard.confirm();
        folder.delete(name);
    }

    @Override
    public void sync() throws IOException {
        folder.sync();
    }

    @Override
    public long usableBytes() {
        return folder.usableBytes();
    }

    @Override
    public String locate(String name) {
        return folder.locate(name);
    }

    private final class GuardedFile implements WritableFile {
        private final WritableFile file;

        GuardedFile(WritableFile file) {
            this.file = file;
        }

        @Override
        public long size() throws IOException {
            return file.size();
        }

        @Override
        public void write(long position, byte[] bytes, int offset, int length) throws IOException {
            guard.confirm();
            file.write(position, bytes, offset, length);
            writtenBytes.add(length);
            // Again, since this thread may have been stopped for any time since the first.
            guard.confirm();
        }

        @Override
        public void sync() throws IOException {
            file.sync();
        }

        @Override
        public void close() throws IOException {
            file.close();
        }
    }
}
