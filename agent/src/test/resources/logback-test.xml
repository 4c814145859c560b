<!-- Many tests provoke errors on purpose, and their log lines would bury the real failures. -->
<configuration>
  <root level="OFF"/>
</configuration>
