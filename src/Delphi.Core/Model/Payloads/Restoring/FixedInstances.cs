using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Delphi.Model.Payloads.Restoring;

/// <summary>
/// Reads a class that serves as an enum, with private constructors and a static member for each choice. Code compares such values by
/// reference, so a copy would be none of the choices.
/// </summary>
/// <param name="layouts">How types are stored.</param>
/// <param name="writing">The options that wrote the value.</param>
/// <param name="copying">The options that read any other instance.</param>
internal sealed class FixedInstances(TypeLayouts layouts, JsonSerializerOptions writing, JsonSerializerOptions copying) : JsonConverterFactory
{
    // Only what cannot change may be shared among runs.
    public override bool CanConvert(Type typeToConvert) => typeToConvert is { IsClass: true, IsAbstract: false } && !typeToConvert.IsPlatform()
        && writing.ReferenceHandler is null && ChoicesOf(typeToConvert).Any()
        && Array.TrueForAll(Backing.FieldsOf(typeToConvert), field => field.IsInitOnly && IsScalar(field.FieldType.WithoutNullable()))
        && layouts.InfoOf(typeToConvert).PolymorphismOptions is null && layouts.MembersOf(typeToConvert) is { IsMadeBySerializer: false };

    public override JsonConverter CreateConverter(Type typeToConvert, JsonSerializerOptions options) =>
        (JsonConverter)Activator.CreateInstance(typeof(Converter<>).MakeGenericType(typeToConvert), writing, copying)!;

    private static bool IsScalar(Type type) => type == typeof(string) || type.IsEnum || (type is { IsValueType: true, IsGenericType: false }
        && type.IsPlatform());

    private static IEnumerable<FieldInfo> ChoicesOf(Type type) =>
        type.GetFields(BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic).Where(each => each.IsInitOnly && each.FieldType == type);

    private sealed class Converter<T>(JsonSerializerOptions writing, JsonSerializerOptions copying) : JsonConverter<T>
        where T : class
    {
        private ILookup<string, T> Choices => field ??= ChoicesOf(typeof(T)).Select(each => each.GetValue(null)).OfType<T>()
            .Where(each => each.GetType() == typeof(T)).Distinct<T>(ReferenceEqualityComparer.Instance).ToLookup(Json);

        public override T? Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
        {
            var copy = (T)NestedJson.Read(ref reader, typeof(T), copying)!;
            return Choices[Json(copy)].ToList() is [var only] ? only : copy;
        }

        public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
            throw new NotSupportedException("Fixed instances are only looked up on reading.");

        private string Json(T value) => JsonSerializer.Serialize(value, writing);
    }
}
