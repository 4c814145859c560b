<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>copse</groupId>
    <artifactId>copse</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>copse-benchmarks</artifactId>
  <description>Figures measured beside their baselines</description>

  <dependencies>
    <dependency>
      <groupId>copse</groupId>
      <artifactId>copse-agent</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>copse</groupId>
      <artifactId>copse-simulator</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>copse</groupId>
      <artifactId>copse-lab</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>copse</groupId>
      <artifactId>copse-cli</artifactId>
      <version>${project.version}</version>
    </dependency>
  </dependencies>
</project>
