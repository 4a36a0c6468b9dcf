const PACKAGES: Record<string, string> = {
  'java.lang': `Object String StringBuilder StringBuffer CharSequence Boolean Byte Short Integer Long Float Double
    Character Number Void Enum Record Class ClassLoader Math System Thread ThreadLocal Runnable Iterable Comparable
    Cloneable AutoCloseable Throwable Exception Error RuntimeException IllegalArgumentException IllegalStateException
    UnsupportedOperationException NullPointerException NumberFormatException Override Deprecated SuppressWarnings
    SafeVarargs FunctionalInterface`,
  'java.util': `Collection List ArrayList LinkedList Vector Stack Queue Deque ArrayDeque PriorityQueue Set HashSet
    LinkedHashSet SortedSet NavigableSet TreeSet EnumSet Map HashMap LinkedHashMap SortedMap NavigableMap TreeMap EnumMap
    IdentityHashMap WeakHashMap Hashtable Properties AbstractMap AbstractList AbstractSet Iterator Optional OptionalInt
    OptionalLong OptionalDouble Date Calendar GregorianCalendar TimeZone Locale Currency UUID BitSet Arrays Collections
    Objects Comparator Random StringJoiner Base64`,
  'java.util.concurrent': 'ConcurrentMap ConcurrentHashMap CopyOnWriteArrayList Future CompletableFuture TimeUnit',
  'java.util.concurrent.atomic': 'AtomicInteger AtomicLong AtomicBoolean AtomicReference',
  'java.util.function': 'Function BiFunction Consumer BiConsumer Supplier Predicate',
  'java.util.stream': 'Stream Collectors',
  'java.time': `Instant LocalDate LocalTime LocalDateTime OffsetTime OffsetDateTime ZonedDateTime ZoneId ZoneOffset
    Duration Period Year YearMonth Month MonthDay DayOfWeek Clock`,
  'java.math': 'BigDecimal BigInteger RoundingMode MathContext',
  'java.sql': `Date Time Timestamp Blob Clob NClob Array SQLXML Types JDBCType Connection Statement PreparedStatement
    CallableStatement ResultSet SQLException`,
  'java.io': 'Serializable Serial File InputStream OutputStream Reader Writer IOException',
  'java.net': 'URL URI InetAddress',
  'org.apache.ibatis.annotations': `Mapper Param Select Insert Update Delete SelectProvider InsertProvider
    UpdateProvider DeleteProvider Results Result ResultMap ResultType One Many Options SelectKey MapKey ConstructorArgs
    Arg TypeDiscriminator Case CacheNamespace CacheNamespaceRef Property Lang Flush`,
  'org.apache.ibatis.session': 'RowBounds ResultHandler ResultContext SqlSession SqlSessionFactory',
  'org.apache.ibatis.cursor': 'Cursor',
  'org.apache.ibatis.mapping': 'StatementType FetchType ResultSetType',
  'org.apache.ibatis.plugin': 'Interceptor Intercepts Signature Invocation',
  'org.apache.ibatis.type': `JdbcType TypeHandler BaseTypeHandler MappedTypes MappedJdbcTypes Alias EnumTypeHandler
    EnumOrdinalTypeHandler`,
  'com.baomidou.mybatisplus.annotation': `TableName TableId TableField TableLogic Version EnumValue IEnum IdType
    FieldFill FieldStrategy KeySequence DbType InterceptorIgnore OrderBy`,
  'com.baomidou.mybatisplus.core.mapper': 'BaseMapper Mapper',
  'com.baomidou.mybatisplus.core.metadata': 'IPage OrderItem',
  'com.baomidou.mybatisplus.core.toolkit': 'Constants Wrappers StringPool',
  'com.baomidou.mybatisplus.core.conditions': 'Wrapper AbstractWrapper',
  'com.baomidou.mybatisplus.core.conditions.query': 'QueryWrapper LambdaQueryWrapper',
  'com.baomidou.mybatisplus.core.conditions.update': 'UpdateWrapper LambdaUpdateWrapper',
  'com.baomidou.mybatisplus.extension.plugins.pagination': 'Page PageDTO',
  'com.baomidou.mybatisplus.extension.plugins.inner': `InnerInterceptor PaginationInnerInterceptor
    TenantLineInnerInterceptor BlockAttackInnerInterceptor OptimisticLockerInnerInterceptor`,
  'com.baomidou.mybatisplus.extension.handlers': `JacksonTypeHandler GsonTypeHandler FastjsonTypeHandler
    Fastjson2TypeHandler AbstractJsonTypeHandler`,
  'com.github.pagehelper': 'Page PageInfo PageHelper PageInterceptor PageRowBounds',
};

const CLASSES = new Set(
  Object.entries(PACKAGES).flatMap(([name, classes]) => classes.split(/\s+/).map((simple) => `${name}.${simple}`)),
);

/** The libraries are not at hand, so this says what a wildcard import of one of their packages brings in. */
export const isKnownClass = (qualifiedName: string): boolean => CLASSES.has(qualifiedName);

/** The libraries' constants that mappers put in their annotations. */
export const KNOWN_CONSTANTS: ReadonlyMap<string, string | number | boolean> = new Map(
  Object.entries({
    'java.lang.Boolean.TRUE': true,
    'java.lang.Boolean.FALSE': false,
    'java.lang.Integer.MAX_VALUE': 2 ** 31 - 1,
    'java.lang.Integer.MIN_VALUE': -(2 ** 31),
    'com.baomidou.mybatisplus.core.toolkit.Constants.WRAPPER': 'ew',
    'com.baomidou.mybatisplus.core.toolkit.Constants.ENTITY': 'et',
    'com.baomidou.mybatisplus.core.toolkit.Constants.COLUMN_MAP': 'cm',
    'com.baomidou.mybatisplus.core.toolkit.Constants.LIST': 'list',
  }),
);
