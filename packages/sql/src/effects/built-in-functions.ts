import { ACTS, CHANGING, type Effect, HOLDS, OF_CONNECTION } from './effects.js';

/** By name, in lower case. A function that is not here may do anything. */
export type Functions = ReadonlyMap<string, Effect>;

const PURE: Effect = {};

/** With the keywords and types that a parenthesis may follow. */
const EVERYWHERE = `all and any array as between by case cast conflict cube distinct else escape except exists filter first from group
  grouping having in intersect interval is join lateral like limit materialized next not offset on or over returning rollup row select
  set sets some then union using value values when where
  bigint binary bit char character dec decimal double float int integer nchar numeric precision smallint time timestamp varchar varying
  abs acos asin atan atan2 avg ceil ceiling coalesce concat concat_ws cos count cume_dist date degrees dense_rank exp first_value floor
  format json_array json_object lag last_value lead length ln log log10 lower ltrim max min mod nth_value ntile nullif octet_length
  percent_rank pi pow power radians rank replace round row_number rtrim sign sin sqrt substr substring sum tan trim upper`;

const ON_SERVERS = `ascii bit_and bit_count bit_length bit_or bit_xor char_length character_length chr convert cot extract greatest
  json_arrayagg json_exists json_objectagg json_query json_table json_value least left lpad md5 percentile_cont percentile_disc position
  regexp_instr regexp_like regexp_replace regexp_substr repeat reverse right rpad stddev stddev_pop stddev_samp to_char var_pop var_samp
  variance st_area st_asbinary st_asgeojson st_astext st_buffer st_centroid st_contains st_distance st_equals st_geomfromgeojson
  st_geomfromtext st_intersects st_length st_srid st_transform st_within st_x st_y point polygon`;

const POSTGRES = `bernoulli ilike repeatable system to zone varbit timestamptz timetz vector geometry geography
  array_agg array_append array_cat array_dims array_fill array_length array_lower array_ndims array_position array_positions array_prepend
  array_remove array_replace array_to_json array_to_string array_upper bool_and bool_or btrim cardinality cbrt convert_from convert_to corr
  covar_pop covar_samp date_bin date_part date_trunc daterange decode digest div encode every gcd generate_series generate_subscripts
  get_bit get_byte host initcap int4range int8range isempty isfinite json_agg json_array_elements json_array_elements_text
  json_array_length json_build_array json_build_object json_each json_each_text json_extract_path json_extract_path_text json_object_agg
  json_object_keys json_populate_record json_populate_recordset json_strip_nulls json_to_record json_to_recordset json_typeof jsonb_agg
  jsonb_array_elements jsonb_array_elements_text jsonb_array_length jsonb_build_array jsonb_build_object jsonb_each jsonb_each_text
  jsonb_exists jsonb_exists_all jsonb_exists_any jsonb_extract_path jsonb_extract_path_text jsonb_insert jsonb_object jsonb_object_agg
  jsonb_object_keys jsonb_path_exists jsonb_path_match jsonb_path_query jsonb_path_query_array jsonb_path_query_first
  jsonb_populate_record jsonb_populate_recordset jsonb_pretty jsonb_set jsonb_strip_nulls jsonb_to_record jsonb_to_recordset jsonb_typeof
  justify_days justify_hours justify_interval lcm levenshtein make_date make_interval make_time make_timestamp make_timestamptz mode
  num_nonnulls num_nulls numrange overlaps overlay pg_typeof phraseto_tsquery plainto_tsquery quote_ident quote_literal quote_nullable
  regexp_count regexp_match regexp_matches regexp_split_to_array regexp_split_to_table row_to_json scale setweight sha224 sha256 sha384
  sha512 similarity split_part starts_with string_agg string_to_array string_to_table strpos text timezone to_date to_hex to_json to_jsonb
  to_number to_timestamp to_tsquery to_tsvector translate trim_scale trunc ts_headline ts_rank ts_rank_cd tsrange tstzrange unaccent unnest
  websearch_to_tsquery width_bucket word_similarity hashtext st_dwithin st_makepoint st_point st_setsrid`;

const MYSQL = `against columns datetime div index key match partition regexp rlike varbinary xor
  add_months adddate addtime aes_decrypt aes_encrypt any_value bin bin_to_uuid conv convert_tz crc32 date_add date_format date_sub datediff day dayname
  dayofmonth dayofweek dayofyear default elt field find_in_set from_base64 from_days from_unixtime get_format group_concat hex hour if ifnull
  inet_aton inet_ntoa inet6_aton inet6_ntoa insert instr isnull json_array_append json_array_insert json_contains json_contains_path
  json_depth json_extract json_insert json_keys json_length json_merge json_merge_patch json_merge_preserve json_overlaps json_pretty
  json_quote json_remove json_replace json_search json_set json_type json_unquote json_valid last_day lcase locate log2 make_set makedate
  maketime median microsecond mid minute month monthname nvl nvl2 oct of ord period_add period_diff quarter quote sec_to_time second sha
  sha1 sha2 soundex space st_distance_sphere std str_to_date strcmp subdate substring_index subtime time_format time_to_sec timediff
  timestampadd timestampdiff to_base64 to_days to_seconds truncate ucase unhex unix_timestamp uuid_to_bin week weekday weekofyear year
  yearweek`;

const SQLITE = `glob match regexp bm25 datetime group_concat hex highlight ifnull iif instr json json_array_length json_each json_extract
  json_group_array json_group_object json_insert json_patch json_quote json_remove json_replace json_set json_tree json_type json_valid
  jsonb julianday likelihood likely log2 printf quote snippet strftime string_agg timediff total trunc typeof unhex unicode unixepoch
  unlikely zeroblob generate_series`;

function table(...groups: readonly (readonly [Effect, string])[]): Functions {
  return new Map(groups.flatMap(([effect, names]) => names.split(/\s+/).map((name) => [name, effect] as const)));
}

const CLOCKS = 'current_date current_time current_timestamp localtime localtimestamp';

const BY_SYNTAX: Readonly<Record<string, Functions>> = {
  postgres: table(
    [PURE, `${EVERYWHERE} ${ON_SERVERS} ${POSTGRES}`],
    [
      CHANGING,
      `${CLOCKS} age clock_timestamp crypt current_database gen_random_bytes gen_random_uuid gen_salt now pg_sleep pg_sleep_for random
      statement_timestamp timeofday transaction_timestamp uuid_generate_v1 uuid_generate_v4 uuidv4 uuidv7 version col_description
      format_type obj_description pg_get_serial_sequence pg_is_in_recovery pg_relation_size pg_size_pretty pg_total_relation_size to_regclass`,
    ],
    [OF_CONNECTION, 'current_schema current_schemas current_setting currval lastval pg_backend_pid'],
    [ACTS, 'nextval pg_current_xact_id pg_notify setval txid_current'],
    [
      HOLDS,
      `pg_advisory_lock pg_advisory_lock_shared pg_advisory_unlock pg_advisory_unlock_all pg_advisory_unlock_shared pg_advisory_xact_lock
      pg_advisory_xact_lock_shared pg_try_advisory_lock pg_try_advisory_lock_shared pg_try_advisory_xact_lock pg_try_advisory_xact_lock_shared`,
    ],
  ),
  mysql: table(
    [PURE, `${EVERYWHERE} ${ON_SERVERS} ${MYSQL}`],
    [
      CHANGING,
      `${CLOCKS} benchmark curdate current_user curtime database now rand random_bytes schema sleep sysdate user utc_date utc_time
      utc_timestamp uuid uuid_short version`,
    ],
    [OF_CONNECTION, 'connection_id found_rows is_free_lock is_used_lock lastval row_count'],
    [ACTS, 'last_insert_id nextval setval'],
    [HOLDS, 'get_lock release_all_locks release_lock'],
  ),
  sqlite: table(
    [PURE, `${EVERYWHERE} ${SQLITE}`],
    [CHANGING, 'random randomblob sqlite_version'],
    [OF_CONNECTION, 'changes last_insert_rowid total_changes'],
  ),
};
const STANDARD = table([PURE, EVERYWHERE], [CHANGING, CLOCKS]);

export function builtInFunctions(syntaxName: string): Functions {
  return BY_SYNTAX[syntaxName] ?? STANDARD;
}
