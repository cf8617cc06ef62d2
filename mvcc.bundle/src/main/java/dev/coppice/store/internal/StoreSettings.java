package dev.coppice.store.internal;

import dev.coppice.storage.Compression;
import dev.coppice.storage.Durability;
import dev.coppice.store.Isolation;
import dev.coppice.store.Tree;
import dev.coppice.store.internal.transaction.TransactionOptions;
import dev.coppice.support.SettingValues;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** The settings of a store, apart from those that choose its storage. All but {@code readOnly} can change while it runs. */
public record StoreSettings(
        Isolation isolation,
        boolean acceptWriteSkew,
        Durability durability,
        Compression compression,
        boolean readOnly,
        Size cacheHeap,
        long cacheOffHeap,
        Size historyLimit,
        Size transactionLimit) {
    public static final String AUTO = "auto";

    private static final long MAX_OFF_HEAP = 512L << 30;

    /** The old and the new version of the largest node, with room to spare. */
    private static final long LARGEST_OVERWRITE = 2L * Tree.MAX_NODE_BYTES + (4 << 20);

    /** A number of bytes, which was either given or derived from the size of the heap. */
    public record Size(long bytes, boolean automatic) {
        @Override
        public String toString() {
            return automatic ? AUTO : SettingValues.formatSize(bytes);
        }
    }

    /**
     * Reads settings by their keys without {@code store.}, and takes the default for each that is missing.
     *
     * @throws IllegalArgumentException if a value is invalid
     */
    public static StoreSettings parse(Map<String, String> values) {
        String writeSkew = values.getOrDefault("writeSkew", "reject");
        String durability = values.getOrDefault("durability", "sync");
        return new StoreSettings(
                SettingValues.choice(
                        "store.isolation", values.getOrDefault("isolation", "READ_COMMITTED"), Isolation.class),
                SettingValues.choice("store.writeSkew", writeSkew, List.of("reject", "accept"))
                        .equals("accept"),
                Durability.valueOf(SettingValues.choice("store.durability", durability, List.of("sync", "write"))
                        .toUpperCase(Locale.ROOT)),
                SettingValues.choice(
                                        "store.compression",
                                        values.getOrDefault("compression", "lz4"),
                                        List.of("lz4", "none"))
                                .equals("lz4")
                        ? Compression.LZ4
                        : Compression.NONE,
                SettingValues.choice(
                                "store.readOnly", values.getOrDefault("readOnly", "false"), List.of("false", "true"))
                        .equals("true"),
                size(values, "cache.heap", shareOfHeap(6, 256)),
                SettingValues.size("store.cache.offHeap", values.getOrDefault("cache.offHeap", "0"), MAX_OFF_HEAP),
                size(values, "historyLimit", shareOfHeap(8, 1024)),
                size(
                        values,
                        "transactionLimit",
                        Math.max(shareOfHeap(4, 2048), Math.min(LARGEST_OVERWRITE, shareOfHeap(3, 2048)))));
    }

    StoreSettings withReadOnly(boolean value) {
        return new StoreSettings(
                isolation,
                acceptWriteSkew,
                durability,
                compression,
                value,
                cacheHeap,
                cacheOffHeap,
                historyLimit,
                transactionLimit);
    }

    TransactionOptions forTransactions() {
        return new TransactionOptions(acceptWriteSkew, transactionLimit.bytes(), readOnly);
    }

    /** What all large transactions together may take: a third of the heap, and at least what one of them may. */
    long writeMemory() {
        return Math.max(transactionLimit.bytes(), shareOfHeap(3, Integer.MAX_VALUE));
    }

    /** Every setting by its whole key, with the value as a user would write it. */
    public Map<String, String> describe() {
        Map<String, String> values = new LinkedHashMap<>();
        values.put("store.isolation", isolation.name());
        values.put("store.writeSkew", acceptWriteSkew ? "accept" : "reject");
        values.put("store.durability", durability.name().toLowerCase(Locale.ROOT));
        values.put("store.compression", compression.name().toLowerCase(Locale.ROOT));
        values.put("store.readOnly", Boolean.toString(readOnly));
        values.put("store.cache.heap", cacheHeap.toString());
        values.put("store.cache.offHeap", SettingValues.formatSize(cacheOffHeap));
        values.put("store.historyLimit", historyLimit.toString());
        values.put("store.transactionLimit", transactionLimit.toString());
        return values;
    }

    private static Size size(Map<String, String> values, String key, long automatic) {
        String text = values.getOrDefault(key, AUTO);
        return text.strip().equalsIgnoreCase(AUTO)
                ? new Size(automatic, true)
                : new Size(SettingValues.size("store." + key, text), false);
    }

    private static long shareOfHeap(int divisor, long maxMegabytes) {
        return Math.min(maxMegabytes, (Runtime.getRuntime().maxMemory() / divisor) >> 20) << 20;
    }
}
