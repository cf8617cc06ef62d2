package dev.coppice.records;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.Serializable;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Currency;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Nodes that were written by another class or by hand, and classes and objects that cannot be stored. */
class MismatchesTest extends MappingFixture {
    record Line(String item, int quantity) {}

    record Order(
            int number,
            float weight,
            BigInteger serial,
            Duration delay,
            DayOfWeek day,
            LocalDate date,
            char grade,
            Line first,
            List<Line> lines,
            Map<String, Long> counts) {}

    public static class Link {
        public Link next;
        public String label = "unnamed";
        public int weight = 1;
    }

    @Test
    void aClassThatGainedAndLostComponentsReadsOldNodes() {
        record OldLine(String item, String colour) {}
        record Before(String name, String lost, OldLine first, List<OldLine> lines) {}
        record After(
                String name,
                long count,
                boolean flag,
                String note,
                Optional<String> tag,
                Line first,
                List<Line> lines) {}
        roundTrip(new Before("ash", "gone", new OldLine(null, "red"), List.of(new OldLine("nail", "grey"))));

        assertThat(store.records(TOP, After.class).get("n"))
                .isEqualTo(new After(
                        "ash", 0, false, null, Optional.empty(), new Line(null, 0), List.of(new Line("nail", 0))));
    }

    @Test
    void aDtosFieldWithoutAnAttributeKeepsItsInitialValue() {
        Link link = read(Link.class, Map.of());

        assertThat(List.of(link.label, link.weight)).containsExactly("unnamed", 1);
    }

    @Test
    void aNumberIsReadFromAnyStoredNumberThatFits() {
        record Numbers(int whole, long large, double real, BigDecimal price, BigDecimal round) {}

        assertThat(read(
                        Numbers.class,
                        Map.of(
                                "whole",
                                new BigDecimal("3.00"),
                                "large",
                                0x1p62,
                                "real",
                                2,
                                "price",
                                19.99,
                                "round",
                                5)))
                .isEqualTo(new Numbers(3, 1L << 62, 2.0, new BigDecimal("19.99"), new BigDecimal("5")));
    }

    static Stream<Arguments> misfits() {
        return Stream.of(
                Arguments.of("number", "7", "'number' holds text, but is declared as int"),
                Arguments.of("number", 1L << 40, "'number' holds a long, '1099511627776', that is no int"),
                Arguments.of("number", 1.5, "'number' holds a double, '1.5', that is no int"),
                Arguments.of("number", Double.NaN, "'number' holds a double, 'NaN', that is no int"),
                Arguments.of("weight", 1e300, "'weight' holds a double, '1.0E300', that is no float"),
                Arguments.of(
                        "serial",
                        new BigDecimal("1e999999999"),
                        "'serial' holds a decimal, '1E+999999999', that is no BigInteger"),
                Arguments.of("delay", new BigDecimal("1e-10"), "'delay' holds a decimal, '1E-10', that is no Duration"),
                Arguments.of("day", "java.lang.Runtime", "'day' holds text, 'java.lang.Runtime', that is no DayOfWeek"),
                Arguments.of("date", "2023-02-30", "'date' holds text, '2023-02-30', that is no LocalDate"),
                Arguments.of(
                        "grade", "x".repeat(99), "'grade' holds text, '" + "x".repeat(40) + "...', that is no char"),
                Arguments.of("first", true, "'first' holds a boolean, but is declared as Line"),
                Arguments.of("first.item", new byte[0], "'first.item' holds bytes, but is declared as String"),
                Arguments.of("lines", "none", "'lines' holds text, but is declared as List<Line>"),
                Arguments.of(
                        "lines",
                        List.of(List.of(), List.of(List.of("quantity", "two"))),
                        "'lines[1].quantity' holds text, but is declared as int"),
                Arguments.of("counts", List.of(1), "'counts' holds a list, but is declared as Map<String, Long>"),
                Arguments.of("counts.nails", "many", "'counts.nails' holds text, but is declared as Long"));
    }

    @ParameterizedTest
    @MethodSource("misfits")
    void aMismatchNamesThePathTheAttributeAndBothTypes(String attribute, Object value, String problem) {
        assertThatThrownBy(() -> read(Order.class, Map.of(attribute, value)))
                .isInstanceOf(MappingException.class)
                .hasMessage("/t/n cannot be read as Order: attribute " + problem);
    }

    record Positive(int number) {
        Positive {
            if (number <= 0) {
                throw new IllegalStateException("not positive");
            }
        }
    }

    @Test
    void whatAConstructorOrAConverterThrowsIsTheCause() {
        assertThatThrownBy(() -> read(Positive.class, Map.of()))
                .isInstanceOf(MappingException.class)
                .hasMessageStartingWith(
                        "/t/n cannot be read as Positive: it was refused by the constructor of Positive")
                .hasRootCauseMessage("not positive");

        record Price(Currency currency) {}
        Mapping<Price> prices = Mapping.of(
                Price.class, Converter.of(Currency.class, String.class, currency -> null, Currency::getInstance));
        assertThatThrownBy(() -> prices.read(NODE, Map.of("currency", "shells")))
                .isInstanceOf(MappingException.class)
                .hasMessageContaining("attribute 'currency' was refused by the converter of Currency")
                .hasCauseInstanceOf(IllegalArgumentException.class);
        assertThatIllegalArgumentException()
                .isThrownBy(() -> prices.attributesOf(new Price(Currency.getInstance("EUR"))))
                .withMessageContaining("returned null");
    }

    @Test
    void anAttributeWithThousandsOfDotsIsAMismatchAndNoStackOverflow() {
        assertThatThrownBy(() -> read(Link.class, Map.of("next.".repeat(20_000) + "weight", 1)))
                .isInstanceOf(MappingException.class)
                .hasMessageContaining("nested more than 32 deep");
    }

    static Stream<Arguments> unstorableObjects() {
        record Tags(List<String> tags) {}
        record Sorted(SortedSet<String> names) {}
        record Loose(Object value) {}
        record Chain(Link link) {}
        class Sublink extends Link {}
        Link loop = new Link();
        loop.next = loop;
        Link unlabelled = new Link();
        unlabelled.label = null;
        List<Object> ownItem = new ArrayList<>();
        ownItem.add(ownItem);
        return Stream.of(
                Arguments.of(new Tags(Arrays.asList("a", null)), "attribute 'tags[1]' is null"),
                Arguments.of(new Sorted(new TreeSet<>(Comparator.reverseOrder())), "has a comparator"),
                Arguments.of(new Loose(DayOfWeek.MONDAY), "could not be read back as a DayOfWeek"),
                Arguments.of(new Loose(ownItem), "contains itself"),
                Arguments.of(loop, "contains itself"),
                Arguments.of(unlabelled, "'label' is null, but would be read back as the field's initial value"),
                Arguments.of(new Chain(new Sublink()), "Sublink, but would be read back as Link"));
    }

    @ParameterizedTest(name = "{1}")
    @MethodSource("unstorableObjects")
    void anObjectThatWouldNotComeBackAsItIsIsRefused(Object object, String problem) {
        assertThatIllegalArgumentException().isThrownBy(() -> roundTrip(object)).withMessageContaining(problem);
        assertThat(store.get(NODE).exists()).isFalse();
    }

    public static class HalfHidden {
        public int shown;
        int hidden;
    }

    record Endless<T>(Endless<List<T>> inner) {}

    static Stream<Arguments> unstorableClasses() {
        record Inner(List<Serializable> parts) {}
        record Outer(Optional<Inner> inner) {}
        return Stream.of(
                Arguments.of(String.class, "java.lang.String is neither a record nor a DTO"),
                Arguments.of(Outer.class, "Inner.parts cannot be stored: Serializable needs a converter"),
                Arguments.of(HalfHidden.class, "HalfHidden cannot be stored: its field 'hidden' must be public"),
                Arguments.of(Endless.class, "its type arguments grow without end"));
    }

    @ParameterizedTest
    @MethodSource("unstorableClasses")
    void aClassThatCannotBeStoredIsRefusedBeforeAnyObjectOfIt(Class<?> type, String problem) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> store.records(TOP, type))
                .withMessageContaining(problem);
    }

    @Test
    void twoConvertersOfOneTypeAreRefused() {
        Converter converter = Converter.of(int.class, String.class, String::valueOf, Integer::valueOf);

        assertThatIllegalArgumentException()
                .isThrownBy(() -> Mapping.of(Line.class, converter, converter))
                .withMessage("there are two converters for int");
    }
}
