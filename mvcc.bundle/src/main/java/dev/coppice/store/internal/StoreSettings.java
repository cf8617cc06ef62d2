package dev.coppice.store.internal;

import dev.coppice.storage.Durability;
import dev.coppice.store.Isolation;
import dev.coppice.support.SettingValues;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** The settings that can change while a store runs. Sizes are in bytes. */
public record StoreSettings(
        Isolation isolation,
        boolean acceptWriteSkew,
        Durability durability,
        long cacheBytes,
        long historyLimit,
        long transactionLimit) {
    static final String AUTO = "auto";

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
                size(values, "cache.heap", shareOfHeap(6, 256)),
                size(values, "historyLimit", shareOfHeap(8, 1024)),
                size(values, "transactionLimit", shareOfHeap(4, 2048)));
    }

    Map<String, String> describe() {
        Map<String, String> values = new LinkedHashMap<>();
        values.put("store.isolation", isolation.name());
        values.put("store.writeSkew", acceptWriteSkew ? "accept" : "reject");
        values.put("store.durability", durability.name().toLowerCase(Locale.ROOT));
        values.put("store.cache.heap", SettingValues.formatSize(cacheBytes));
        values.put("store.historyLimit", SettingValues.formatSize(historyLimit));
        values.put("store.transactionLimit", SettingValues.formatSize(transactionLimit));
        return values;
    }

    private static long size(Map<String, String> values, String key, long automatic) {
        String text = values.getOrDefault(key, AUTO);
        return text.strip().equalsIgnoreCase(AUTO) ? automatic : SettingValues.size("store." + key, text);
    }

    private static long shareOfHeap(int divisor, long maxMegabytes) {
        return Math.min(maxMegabytes, (Runtime.getRuntime().maxMemory() / divisor) >> 20) << 20;
    }
}
