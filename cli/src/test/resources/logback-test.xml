<!-- Logback would otherwise print every debug line of Netty. -->
<configuration>
  <root level="WARN"/>
</configuration>
