package dev.coppice.benchmarks.workloads;

import dev.coppice.benchmarks.engines.Engine;
import java.util.concurrent.ThreadLocalRandom;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.infra.Blackhole;
import site.ycsb.generator.AcknowledgedCounterGenerator;
import site.ycsb.generator.ScrambledZipfianGenerator;
import site.ycsb.generator.SkewedLatestGenerator;

/** YCSB's six core workloads, with its own generators: zipfian 0.99, reads of all fields, updates of one. */
public class Ycsb extends Loaded {
    private static final int LONGEST_SCAN = 100;

    private final ScrambledZipfianGenerator popular = new ScrambledZipfianGenerator(Engine.ACCOUNTS);
    private final AcknowledgedCounterGenerator inserted = new AcknowledgedCounterGenerator(Engine.ACCOUNTS);
    private final SkewedLatestGenerator latest = new SkewedLatestGenerator(inserted);

    @Setup
    public void open() throws Exception {
        load(false);
    }

    @TearDown
    public void audit() throws Exception {
        int found = engine.scan(0, Integer.MAX_VALUE, record -> {});
        discard();
        if (found != inserted.lastValue() + 1) {
            throw new AssertionError(variant + " has " + found + " records, not " + (inserted.lastValue() + 1));
        }
    }

    @Benchmark
    public Object a() throws Exception {
        return chance(50) ? engine.readRecord(popularKey()) : update(popularKey());
    }

    @Benchmark
    public Object b() throws Exception {
        return chance(95) ? engine.readRecord(popularKey()) : update(popularKey());
    }

    @Benchmark
    public Object c() throws Exception {
        return engine.readRecord(popularKey());
    }

    @Benchmark
    public Object d() throws Exception {
        return chance(95) ? engine.readRecord(latest.nextValue().intValue()) : insert();
    }

    @Benchmark
    public int e(Blackhole records) throws Exception {
        return chance(95)
                ? engine.scan(popularKey(), 1 + ThreadLocalRandom.current().nextInt(LONGEST_SCAN), records::consume)
                : insert();
    }

    @Benchmark
    public Object f() throws Exception {
        int key = popularKey();
        Object record = engine.readRecord(key);
        return chance(50) ? record : update(key);
    }

    private int popularKey() {
        return popular.nextValue().intValue();
    }

    private byte[] update(int key) throws Exception {
        byte[] value = new byte[Engine.FIELD_BYTES];
        ThreadLocalRandom.current().nextBytes(value);
        engine.updateField(key, ThreadLocalRandom.current().nextInt(Engine.FIELDS), value);
        return value;
    }

    private int insert() throws Exception {
        int key = inserted.nextValue().intValue();
        engine.insert(key, key + 1, false);
        inserted.acknowledge(key);
        return key;
    }

    private static boolean chance(int percent) {
        return ThreadLocalRandom.current().nextInt(100) < percent;
    }
}
