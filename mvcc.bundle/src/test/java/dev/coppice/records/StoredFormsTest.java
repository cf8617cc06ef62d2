package dev.coppice.records;

import static java.util.Map.entry;
import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.store.Fqn;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.MonthDay;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.Period;
import java.time.Year;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Currency;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Random;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.osgi.framework.dto.BundleDTO;
import org.osgi.framework.dto.FrameworkDTO;

/** What each type is stored as, which later releases must keep reading, and that it comes back equal. */
class StoredFormsTest extends MappingFixture {
    enum Colour {
        RED,
        GREEN {
            @Override
            public String toString() {
                return "verdant";
            }
        }
    }

    record Address(String city, Integer floor) {}

    @Test
    void numbersAndOtherPlainValuesAreStoredAsTheStoresOwnTypes() {
        record Plain(
                byte b, short s, int i, long l, float f, double d, boolean z, char c, BigDecimal m, BigInteger n) {}
        Plain plain = new Plain(
                (byte) -1,
                (short) 2,
                3,
                Long.MIN_VALUE,
                0.5f,
                Double.NaN,
                true,
                'é',
                new BigDecimal("1.50"),
                BigInteger.TEN);

        assertThat(roundTrip(plain)).isEqualTo(plain);
        assertThat(stored())
                .containsExactly(
                        entry("b", -1L),
                        entry("s", 2L),
                        entry("i", 3L),
                        entry("l", Long.MIN_VALUE),
                        entry("f", 0.5),
                        entry("d", Double.NaN),
                        entry("z", true),
                        entry("c", "é"),
                        entry("m", new BigDecimal("1.50")),
                        entry("n", BigDecimal.TEN));
    }

    @Test
    void enumsAndIdentifiersAreStoredAsText() {
        record Named(Colour colour, UUID id, URI link, Fqn path) {}
        Named named = new Named(Colour.GREEN, new UUID(1, 2), URI.create("urn:a:b"), Fqn.of("a/b", "c"));

        assertThat(roundTrip(named)).isEqualTo(named);
        assertThat(stored().values())
                .containsExactly("GREEN", "00000000-0000-0001-0000-000000000002", "urn:a:b", "/a~1b/c");
    }

    record Times(
            Instant instant,
            Duration duration,
            Year year,
            LocalDate date,
            LocalTime time,
            LocalDateTime local,
            OffsetTime offsetTime,
            OffsetDateTime offset,
            ZonedDateTime zoned,
            YearMonth month,
            MonthDay birthday,
            Period period,
            ZoneId zone,
            ZoneOffset zoneOffset,
            DayOfWeek weekday) {
        static Times at(ZonedDateTime when, Duration duration) {
            return new Times(
                    when.toInstant(),
                    duration,
                    Year.from(when),
                    when.toLocalDate(),
                    when.toLocalTime(),
                    when.toLocalDateTime(),
                    when.toOffsetDateTime().toOffsetTime(),
                    when.toOffsetDateTime(),
                    when,
                    YearMonth.from(when),
                    MonthDay.from(when),
                    Period.of(1, -2, 3),
                    when.getZone(),
                    when.getOffset(),
                    when.getDayOfWeek());
        }
    }

    @Test
    void timesAreStoredAsInstantsNumbersOrIsoText() {
        // This half past two comes twice.
        ZonedDateTime when = ZonedDateTime.of(2024, 10, 27, 2, 30, 0, 0, ZoneId.of("Europe/Rome"))
                .withLaterOffsetAtOverlap();
        Times times = Times.at(when, Duration.ofMillis(-1500));

        assertThat(roundTrip(times)).isEqualTo(times);
        assertThat(stored().values())
                .containsExactly(
                        Instant.parse("2024-10-27T01:30:00Z"),
                        new BigDecimal("-1.5"),
                        2024L,
                        "2024-10-27",
                        "02:30",
                        "2024-10-27T02:30",
                        "02:30+01:00",
                        "2024-10-27T02:30+01:00",
                        "2024-10-27T02:30+01:00[Europe/Rome]",
                        "2024-10",
                        "--10-27",
                        "P1Y-2M3D",
                        "Europe/Rome",
                        "+01:00",
                        "SUNDAY");
    }

    @Test
    void theEarliestAndLatestTimesComeBackEqual() {
        for (Times times : List.of(
                Times.at(LocalDateTime.MIN.atZone(ZoneOffset.UTC), Duration.ofSeconds(Long.MIN_VALUE, 1)),
                Times.at(LocalDateTime.MAX.atZone(ZoneOffset.UTC), Duration.ofSeconds(Long.MAX_VALUE, 999_999_999)))) {
            assertThat(roundTrip(times)).isEqualTo(times);
        }
    }

    @Test
    @SuppressWarnings("NullOptional")
    void nullAndAnEmptyOptionalAreNoAttribute() {
        record Maybe(
                String text,
                List<String> list,
                Optional<Address> home,
                OptionalInt i,
                OptionalLong l,
                OptionalDouble d) {}
        Maybe none = new Maybe(
                null, null, Optional.empty(), OptionalInt.empty(), OptionalLong.empty(), OptionalDouble.empty());
        Maybe some = new Maybe(
                "",
                List.of(),
                Optional.of(new Address("Rome", null)),
                OptionalInt.of(1),
                OptionalLong.of(2),
                OptionalDouble.of(3));

        assertThat(roundTrip(some)).isEqualTo(some);
        assertThat(stored())
                .isEqualTo(Map.of("text", "", "list", List.of(), "home.city", "Rome", "i", 1L, "l", 2L, "d", 3.0));
        assertThat(roundTrip(none)).isEqualTo(none);
        assertThat(stored()).isEmpty();
        assertThat(roundTrip(new Maybe(null, null, null, null, null, null))).isEqualTo(none);
    }

    @Test
    void nestedRecordsAndMapsWithTextKeysAreSpreadOverDottedAttributes() {
        record Site(Address address) {}
        record Device(Site site, Map<String, Long> limits, Map<Colour, Address> depots) {}
        Device device = new Device(
                new Site(new Address("Rome", 2)),
                Map.of("max.load", 7L),
                Map.of(Colour.RED, new Address("Oslo", null)));

        assertThat(roundTrip(device)).isEqualTo(device);
        assertThat(stored())
                .containsExactly(
                        entry("site.address.city", "Rome"),
                        entry("site.address.floor", 2L),
                        entry("limits.max.load", 7L),
                        entry("depots.RED", List.of(List.of("city", "Oslo"))));
    }

    @Test
    void anEmptyMapOrRecordDiffersFromNullAndCanBeFilledByHand() {
        record Holder(Address address, Map<String, String> labels) {}
        Holder empty = new Holder(new Address(null, null), Map.of());

        assertThat(roundTrip(empty)).isEqualTo(empty);
        assertThat(stored()).isEqualTo(Map.of("address", List.of(), "labels", List.of()));
        store.put(NODE, "labels.room", "hall");
        assertThat(store.records(TOP, Holder.class).get("n").labels()).isEqualTo(Map.of("room", "hall"));
    }

    @Test
    void collectionsAreListsAndWhatIsInsideThemIsPackedIntoPairs() {
        record Many(List<Address> homes, Set<Colour> colours, Map<Integer, String> names, List<Optional<Long>> gaps) {}
        Many many = new Many(
                List.of(new Address("Rome", 1)),
                Set.of(Colour.RED),
                Map.of(1, "one"),
                List.of(Optional.empty(), Optional.of(5L)));

        assertThat(roundTrip(many)).isEqualTo(many);
        assertThat(stored().values())
                .containsExactly(
                        List.of(List.of(List.of("city", "Rome"), List.of("floor", 1L))),
                        List.of("RED"),
                        List.of(List.of(1L, "one")),
                        List.of(List.of(), List.of(5L)));
    }

    @Test
    void sortedAndEnumCollectionsComeBackAsDeclared() {
        record Kinds(
                SortedSet<String> names,
                SortedMap<Long, String> byId,
                EnumSet<Colour> none,
                EnumSet<Colour> all,
                EnumMap<Colour, Long> counts) {}
        Kinds kinds = new Kinds(
                new TreeSet<>(Set.of("b", "a")),
                new TreeMap<>(Map.of(2L, "b", 1L, "a")),
                EnumSet.noneOf(Colour.class),
                EnumSet.allOf(Colour.class),
                new EnumMap<>(Map.of(Colour.GREEN, 1L)));

        assertThat(roundTrip(kinds)).isEqualTo(kinds);
    }

    record Pair<A, B>(A first, List<? extends B> rest) {}

    @Test
    void typeArgumentsOfANestedRecordDecideWhatItsComponentsAreReadAs() {
        record Outer(Pair<Colour, Pair<UUID, Integer>> pair) {}
        Outer outer = new Outer(new Pair<>(Colour.RED, List.of(new Pair<>(new UUID(3, 4), List.of(5)))));

        assertThat(roundTrip(outer)).isEqualTo(outer);
    }

    public static class Base<T> {
        public T id;
    }

    public static class Sensor extends Base<UUID> {
        public static String notState = "static";
        public int[] readings;
        public byte[] key;
        public Address[][] grid;
        public transient String scratch;
    }

    @Test
    void aDtoIsStoredWithItsArraysAndInheritedFields() {
        Sensor sensor = new Sensor();
        sensor.id = new UUID(1, 2);
        sensor.readings = new int[] {1, 2};
        sensor.key = new byte[] {9};
        sensor.grid = new Address[][] {{new Address("Rome", 1)}, {}};

        assertThat(roundTrip(sensor)).usingRecursiveComparison().isEqualTo(sensor);
        assertThat(stored()).containsOnlyKeys("id", "readings", "key", "grid");
    }

    @Test
    void theFrameworksOwnDtosAreStored() {
        FrameworkDTO framework = new FrameworkDTO();
        BundleDTO bundle = new BundleDTO();
        bundle.id = 7;
        bundle.symbolicName = "a.b";
        framework.bundles = List.of(bundle);
        framework.properties = Map.of("org.osgi.framework.version", "1.10", "names", new String[] {"x"});

        FrameworkDTO read = roundTrip(framework);

        assertThat(read.bundles).usingRecursiveComparison().isEqualTo(framework.bundles);
        assertThat(read.properties).isEqualTo(Map.of("org.osgi.framework.version", "1.10", "names", List.of("x")));
        assertThat(read.services).isNull();
    }

    @Test
    void aConverterAppliesAtAnyDepthAndOverridesTheBuiltInForm() {
        record Price(Currency currency, int cents) {}
        record Offer(Map<Currency, List<Price>> prices, Optional<Currency> preferred, LocalDate until) {}
        Currency euro = Currency.getInstance("EUR");
        Offer offer = new Offer(Map.of(euro, List.of(new Price(euro, 5))), Optional.of(euro), LocalDate.ofEpochDay(3));

        assertThat(roundTrip(
                        offer,
                        Converter.of(Currency.class, String.class, Currency::getCurrencyCode, Currency::getInstance),
                        Converter.of(LocalDate.class, long.class, LocalDate::toEpochDay, LocalDate::ofEpochDay)))
                .isEqualTo(offer);
        assertThat(stored()).containsKey("prices.EUR").contains(entry("preferred", "EUR"), entry("until", 3L));
    }

    @Test
    void aConverterToARecordLetsAnyClassBeANode() {
        record Text(String content) {}
        Converter converter = Converter.of(
                StringBuilder.class,
                Text.class,
                text -> new Text(text.toString()),
                text -> new StringBuilder(text.content()));

        assertThat(roundTrip(new StringBuilder("ash"), converter)).hasToString("ash");
        assertThat(stored()).isEqualTo(Map.of("content", "ash"));
    }

    record Branch(String name, Branch next, List<Branch> twigs, Map<String, Branch> named) {}

    @Test
    void randomTreesOfRecordsComeBackEqual() {
        Random random = new Random(1);
        for (int round = 0; round < 500; round++) {
            Branch tree = branch(random, 4);
            assertThat(roundTrip(tree)).isEqualTo(tree);
        }
    }

    private static Branch branch(Random random, int levels) {
        Supplier<String> name =
                () -> List.of("", ".", "name", "next.name", "a.b").get(random.nextInt(5));
        Supplier<Boolean> present = () -> levels > 0 && random.nextBoolean();
        List<Branch> twigs = new ArrayList<>();
        Map<String, Branch> named = new LinkedHashMap<>();
        Stream.generate(present).limit(2).filter(yes -> yes).forEach(yes -> {
            twigs.add(branch(random, levels - 1));
            named.put(name.get(), branch(random, levels - 1));
        });
        return new Branch(
                present.get() ? name.get() : null,
                present.get() ? branch(random, levels - 1) : null,
                present.get() ? twigs : null,
                present.get() ? named : null);
    }
}
