using System.Text.Json;
using System.Text.Json.Serialization;

namespace Delphi.Model.Payloads.Converters;

/// <summary>Stores <c>T[,]</c> and higher ranks as arrays within arrays.</summary>
internal sealed class MultidimensionalArrays : JsonConverterFactory
{
    public static bool Covers(Type type) => type.IsArray && type.GetArrayRank() > 1;

    public static Type JaggedOf(Type type) =>
        Enumerable.Range(0, type.GetArrayRank()).Aggregate(type.GetElementType()!, (inner, _) => inner.MakeArrayType());

    public override bool CanConvert(Type typeToConvert) => Covers(typeToConvert);

    public override JsonConverter CreateConverter(Type typeToConvert, JsonSerializerOptions options) =>
        (JsonConverter)Activator.CreateInstance(typeof(Converter<,>).MakeGenericType(typeToConvert, typeToConvert.GetElementType()!))!;

    private sealed class Converter<TArray, TItem> : JsonConverter<TArray>
    {
        private static readonly int Rank = typeof(TArray).GetArrayRank();
        private static readonly Type Jagged = JaggedOf(typeof(TArray));

        public override TArray Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
        {
            var rows = NestedJson.Read(ref reader, Jagged, options);
            var (lengths, level) = (new int[Rank], new[] { rows });
            for (var dimension = 0; dimension < Rank; dimension++)
            {
                var length = lengths[dimension] = (level.FirstOrDefault() as Array)?.Length ?? 0;
                level = Array.TrueForAll(level, row => (row as Array)?.Length == length)
                    ? [.. level.SelectMany(row => ((Array)row!).Cast<object?>())]
                    : throw new JsonException("The rows of a multidimensional array must have one length.");
            }

            var (array, at) = (Array.CreateInstance(typeof(TItem), lengths), new int[Rank]);
            foreach (var item in level)
            {
                array.SetValue(item, at);
                for (var dimension = Rank - 1; dimension >= 0 && ++at[dimension] == lengths[dimension]; dimension--)
                {
                    at[dimension] = 0;
                }
            }

            return (TArray)(object)array;
        }

        public override void Write(Utf8JsonWriter writer, TArray value, JsonSerializerOptions options)
        {
            var array = (Array)(object)value!;
            var items = array.GetEnumerator();
            NestedJson.Write(writer, Rows(Jagged, dimension: 0), Jagged, options);

            object? Rows(Type type, int dimension)
            {
                if (dimension == Rank)
                {
                    return items.MoveNext() ? items.Current : null;
                }

                var rows = Array.CreateInstanceFromArrayType(type, array.GetLength(dimension));
                for (var i = 0; i < rows.Length; i++)
                {
                    rows.SetValue(Rows(type.GetElementType()!, dimension + 1), i);
                }

                return rows;
            }
        }
    }
}
