package shop;

import java.math.BigDecimal;

public record Order(String product, int quantity, BigDecimal total, Customer customer) {
    public record Customer(String name, String city) {}
}
