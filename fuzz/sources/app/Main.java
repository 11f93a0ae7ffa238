package com.app;

public class Main {}
