package dev.coppice.disk.internal.table;

/**
 * How tables are written. Readers need none of it, so it can differ from one table to the next.
 *
 * @param blockBytes the content after which a data block ends. Larger blocks compress better, and each read of one node
 *     pays for unpacking all of its block.
 * @param sectionKeys the keys after which a section ends, which sets the size of what the cache takes at a time
 * @param largestInline the longest attributes that are stored with their key
 */
public record Layout(int blockBytes, int sectionKeys, int largestInline) {
    public static final Layout STANDARD = new Layout(1280, 8192, 4096);
}
