package com.shop;

public interface Payment {
    void pay(int cents) throws PaymentDeclined;
}
