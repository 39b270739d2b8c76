using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Schema;
using System.Text.Json.Serialization.Metadata;
using Delphi.Model.Payloads.Converters;

namespace Delphi.Model.Payloads;

/// <summary>Describes a type's JSON, with what its annotations add.</summary>
internal sealed class Schemas(JsonSerializerOptions options)
{
    private readonly JsonSerializerOptions _options = new(options)
    {
        TypeInfoResolver = options.TypeInfoResolver!.WithAddedModifier(ForgetDefaults),
    };

    /// <param name="type">The type.</param>
    /// <param name="finish">Changes or replaces each part of the schema, from the inside out.</param>
    public JsonNode Of(Type type, Func<JsonSchemaExporterContext, JsonObject, JsonObject>? finish = null) => _options.GetJsonSchemaAsNode(type, new()
    {
        TreatNullObliviousAsNonNullable = true,
        TransformSchemaNode = finish is null ? Refine : (context, schema) => finish(context, Refine(context, schema)),
    });

    public JsonTypeInfo InfoOf(Type type) => options.GetTypeInfo(type.WithoutNullable());

    /// <summary>Whether JSON can say what the parameter's default is, as it cannot for <c>Guid id = default</c> or an infinity.</summary>
    public static bool CanShowDefault(JsonParameterInfo parameter) => parameter.DefaultValue switch
    {
        null => !parameter.ParameterType.IsValueType || Nullable.GetUnderlyingType(parameter.ParameterType) is not null,
        double number => double.IsFinite(number),
        float number => float.IsFinite(number),
        _ => true,
    };

    // The exporter throws on such defaults. A type with a factory has no parameters for it to look at.
    private static void ForgetDefaults(JsonTypeInfo type)
    {
        if (type.Properties.Any(property => property.AssociatedParameter is { HasDefaultValue: true } parameter && !CanShowDefault(parameter)))
        {
            type.CreateObject = () => RuntimeHelpers.GetUninitializedObject(type.Type);
        }
    }

    private static JsonObject Refine(JsonSchemaExporterContext context, JsonNode schema)
    {
        // The schema "true" means the same as an empty one, and fewer tools can read it.
        var whole = schema as JsonObject ?? [];
        if (TextConverters.All.Contains(context.TypeInfo.Converter) && context.PropertyInfo?.CustomConverter is null)
        {
            whole["type"] = context.PropertyInfo?.IsGetNullable == true ? new JsonArray("string", "null") : "string";
        }

        // The exporter requires every constructor parameter without a default, even those that reading lets be left out.
        if (whole["required"] is JsonArray required)
        {
            required.RemoveAll(name => context.TypeInfo.Properties.Any(property => !property.IsRequired && property.Name == (string?)name));
            if (required.Count == 0)
            {
                whole.Remove("required");
            }
        }

        Attribute[] attributes =
        [
            .. context.TypeInfo.Type.GetCustomAttributes(typeof(DescriptionAttribute), inherit: true).Cast<Attribute>(),
            .. context.PropertyInfo is { } member ? MemberAttributes.Of<Attribute>(member) : [],
        ];
        foreach (var (keyword, value) in attributes.SelectMany(attribute => KeywordsOf(attribute, context.TypeInfo.Type == typeof(string))))
        {
            if (value is not null)
            {
                whole[keyword] = value;
            }
        }

        return whole;
    }

    private static (string, JsonNode?)[] KeywordsOf(Attribute attribute, bool isText)
    {
        var (least, most) = isText ? ("minLength", "maxLength") : ("minItems", "maxItems");
        return attribute switch
        {
            DescriptionAttribute description => [("description", description.Description)],
            SensitiveAttribute => [("writeOnly", true)],
            RangeAttribute range =>
            [
                (range.MinimumIsExclusive ? "exclusiveMinimum" : "minimum", Number(range.Minimum)),
                (range.MaximumIsExclusive ? "exclusiveMaximum" : "maximum", Number(range.Maximum)),
            ],
            StringLengthAttribute length => [(least, length.MinimumLength > 0 ? length.MinimumLength : null), (most, length.MaximumLength)],
            LengthAttribute length => [(least, length.MinimumLength), (most, length.MaximumLength)],
            MinLengthAttribute length => [(least, length.Length)],
            MaxLengthAttribute { Length: >= 0 } length => [(most, length.Length)],
            RegularExpressionAttribute expression => [("pattern", $"^(?:{expression.Pattern})$")],
            EmailAddressAttribute => [("format", "email")],
            UrlAttribute => [("format", "uri")],
            _ => [],
        };
    }

    private static JsonNode? Number(object bound) =>
        decimal.TryParse(Convert.ToString(bound, CultureInfo.InvariantCulture), NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
            ? value
            : null;
}
