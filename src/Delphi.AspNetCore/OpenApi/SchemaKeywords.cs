using System.ComponentModel.DataAnnotations;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization.Metadata;
using Delphi.Model.Payloads;

namespace Delphi.AspNetCore.OpenApi;

/// <summary>
/// Adds what a validator can do without, and a generator of clients cannot. The schemas that Core gives stay as they are, since they
/// are stored in definitions and sent to models.
/// </summary>
internal static class SchemaKeywords
{
    private static readonly Dictionary<Type, string> Formats = new()
    {
        [typeof(sbyte)] = "int32",
        [typeof(byte)] = "int32",
        [typeof(short)] = "int32",
        [typeof(ushort)] = "int32",
        [typeof(int)] = "int32",
        [typeof(uint)] = "int64",
        [typeof(long)] = "int64",
        [typeof(ulong)] = "uint64",
        [typeof(Half)] = "float",
        [typeof(float)] = "float",
        [typeof(double)] = "double",
        [typeof(decimal)] = "decimal",
        [typeof(TimeSpan)] = "time-span",
        [typeof(byte[])] = "byte",
        [typeof(Memory<byte>)] = "byte",
        [typeof(ReadOnlyMemory<byte>)] = "byte",
    };

    /// <summary>The exporter takes any member without a setter to be nullable, and knows nothing of <see cref="RequiredAttribute"/>.</summary>
    public static bool IsNullable(JsonPropertyInfo member, bool isSent) =>
        isSent && (member.Set is not null || member.AssociatedParameter is not null)
            ? member.IsSetNullable && !IsMarkedRequired(member)
            : member.IsGetNullable;

    public static void AddToValue(JsonObject schema, JsonTypeInfo info, bool isNullable)
    {
        // It names the .NET type.
        schema.Remove("$comment");
        if (schema["enum"] is JsonArray choices)
        {
            schema["type"] = choices.Any(choice => choice is null) ? new JsonArray("string", "null") : "string";
            return;
        }

        if (schema["type"] is not { } type)
        {
            // This is still any JSON. Without it, NSwag's clients refuse to read a null.
            schema["oneOf"] = JsonNode.Parse("""[{"not":{"type":"null"}},{"type":"null"}]""");
            return;
        }

        var types = (type is JsonArray many ? many.GetValues<string>() : [(string)type!]).Where(each => isNullable || each != "null").ToList();
        schema["type"] = types is [var only] ? only : new JsonArray([.. types.Select(each => JsonValue.Create(each))]);
        if (Formats.TryGetValue(info.Type.IsEnum && types.Contains("integer") ? Enum.GetUnderlyingType(info.Type) : info.Type, out var format))
        {
            schema["format"] = format;
        }

        // The exporter leaves these out where any JSON will do, and a generator may then allow none.
        if (info.ElementType is not null)
        {
            schema.TryAdd(info.Kind == JsonTypeInfoKind.Dictionary ? "additionalProperties" : "items", new JsonObject());
        }
    }

    /// <param name="schema">An object's schema.</param>
    /// <param name="info">Its type.</param>
    /// <param name="isSent">Whether callers send it. If they only receive it, all that is always written is required.</param>
    public static void AddToObject(JsonObject schema, JsonTypeInfo info, bool isSent)
    {
        var required = schema["required"]?.AsArray().Select(name => (string)name!).ToList() ?? [];
        foreach (var member in info.Properties)
        {
            if (schema["properties"]?[member.Name] is not JsonObject field)
            {
                continue;
            }

            if (isSent ? IsMarkedRequired(member) : member is { Get: not null, ShouldSerialize: null })
            {
                required.Add(member.Name);
            }

            // The exporter sees no defaults at all in a type that has one such as JsonElement value = default.
            field.Remove("default");
            if (isSent && member is { AssociatedParameter: { HasDefaultValue: true, DefaultValue: { } value } parameter, CustomConverter: null }
                && Schemas.CanShowDefault(parameter))
            {
                field["default"] = JsonSerializer.SerializeToNode(value, info.Options.GetTypeInfo(member.PropertyType));
            }
        }

        if (required is not [])
        {
            schema["required"] = new JsonArray([.. required.Distinct().Select(name => JsonValue.Create(name))]);
        }
    }

    private static bool IsMarkedRequired(JsonPropertyInfo member) => MemberAttributes.Of<RequiredAttribute>(member) is not [];
}
