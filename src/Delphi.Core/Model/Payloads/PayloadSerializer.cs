using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Delphi.Model.Payloads.Converters;
using Delphi.Model.Payloads.Losses;
using Delphi.Model.Payloads.Restoring;
using Delphi.Model.Payloads.Sensitive;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace Delphi.Model.Payloads;

/// <summary>Turns users' values into stored JSON and back, within the limits.</summary>
internal sealed class PayloadSerializer
{
    // Stored JSON can nest deeper than what was accepted: a fan-out wraps its items, a signal gains its name.
    private const int DeepestStored = 1000;

    private const int LongestPath = 500;

    private readonly PayloadFormats _formats;
    private readonly Lazy<PayloadFormats> _wholeNumbers;
    private readonly JsonSerializerOptions _options;
    private readonly AnnotationValidator _annotations;
    private readonly Ambiguities _ambiguities;

    /// <param name="options">The user's options.</param>
    /// <param name="limits">The sizes beyond which a value is refused.</param>
    /// <param name="strictSetting">The name of the setting that refuses values which would not arrive whole, if it is on.</param>
    /// <param name="logger">Where such values are otherwise reported.</param>
    public PayloadSerializer(
        JsonSerializerOptions options, LimitOptions limits, string? strictSetting = null, ILogger<PayloadSerializer>? logger = null)
    {
        _formats = new(new(options) { MaxDepth = DeepestStored });
        _options = _formats.Layouts.Options;
        _wholeNumbers = new(() => new(WholeNumbers.AddTo(_options)));
        (_annotations, _ambiguities, SensitiveNames) = (new(_options), new(_options), new(_options.PropertyNamingPolicy));
        Losses = new(_formats.Layouts, _formats.FromApp, strictSetting, logger ?? NullLogger<PayloadSerializer>.Instance);
        Limits = limits;
    }

    public LossCheck Losses { get; }

    public LimitOptions Limits { get; }

    public SensitiveNames SensitiveNames { get; }

    public Schemas Schemas => field ??= new(_options);

    public static JsonSerializerOptions CreateDefaults() => new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        PropertyNameCaseInsensitive = true,
        IncludeFields = true,
        AllowOutOfOrderMetadataProperties = true,
        AllowDuplicateProperties = false,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        Converters = { new VerbatimJsonConverter(), new EnumsByName() },
        TypeInfoResolver = new DefaultJsonTypeInfoResolver { Modifiers = { MakeNullableParametersOptional, OmitAbsentValues } },
    };

    public static JsonElement Parse(string json) => JsonElement.Parse(json, new() { MaxDepth = DeepestStored });

    public static void CheckDepth(string json, string subject, LimitOptions limits)
    {
        if (json.AsSpan().Count('{') + json.AsSpan().Count('[') > limits.MaxPayloadDepth)
        {
            LimitOptions.Check(subject, DepthOf(json), "levels of nesting", nameof(limits.MaxPayloadDepth), limits.MaxPayloadDepth);
        }
    }

    /// <summary>Writes a value that will be read back, and says so if it would not arrive whole.</summary>
    public string Write(object? value, Type type, string subject)
    {
        var watch = new WriteWatch();
        var json = Write(value, type, subject, watch);
        if (value is null or JsonElement)
        {
            return json;
        }

        Losses.CheckValue(value, type, json, watch, subject);

        // An anonymous type is read as some other type, whose private members its JSON from outside might name.
        var report = Losses.ReportOf(type);
        return (watch.MetRestored || (report.HoldsFloats && NamesNumber(json))) && !(report.HoldsJson && value.GetType().IsAnonymous())
            ? AppMark.Add(json)
            : json;
    }

    /// <summary>Writes a value that is only ever read as JSON.</summary>
    public string Show(object? value, Type type, string subject) => Write(value, type, subject, new WriteWatch());

    /// <summary>Reads stored JSON that may have come from outside. Only with the <see cref="AppMark"/> does it set what is not public.</summary>
    public object? Read(string json, Type type, string subject) =>
        AppMark.IsOn(json) ? ReadOwn(json, type, subject) : Read(json, type, subject, isOwn: false);

    public T Read<T>(string json, string subject) => (T)Read(json, typeof(T), subject)!;

    /// <summary>Reads JSON from a place that only the app's own code writes to, such as a step's output, and restores all of it.</summary>
    public object? ReadOwn(string json, Type type, string subject)
    {
        try
        {
            return Deserialize(json, type, isOwn: true);
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // A member that cannot be put back does not stop a run that can do without it.
            if (!TryReadUnrestored(json, type, out var value))
            {
                return Read(json, type, subject, isOwn: true);
            }

            Losses.NoteUnrestored(type, error, subject);
            return value;
        }
    }

    public T ReadOwn<T>(string json, string subject) => (T)ReadOwn(json, typeof(T), subject)!;

    /// <summary>Reads JSON from outside as <paramref name="type"/>, whatever follows it, and applies the type's annotations.</summary>
    public object ReadValid(string json, Type type, string subject) => Validate(Read(json, type, subject, isOwn: false), subject);

    /// <summary>As <see cref="ReadValid"/>, for what <see cref="Write(object?, Type, string)"/> gave, which may have the app's mark.</summary>
    public object ReadStoredValid(string json, Type type, string subject) => Validate(Read(json, type, subject), subject);

    /// <summary>As <see cref="ReadStoredValid"/>, for what a caller has only now sent and can still correct.</summary>
    public object ReadSent(string json, Type type, string subject)
    {
        var value = ReadStoredValid(json, type, subject);
        return _ambiguities.Find(json, type) is [_, ..] problems ? throw new DelphiValidationException(subject, problems) : value;
    }

    /// <summary>Refuses a type that could be written but never read back, or not even written.</summary>
    public void CheckStorable(Type type, string subject)
    {
        try
        {
            HashSet<Type> seen = [];
            for (var inner = type; inner is not null && seen.Add(inner); inner = _options.GetTypeInfo(inner).ElementType)
            {
                if (inner.IsAbstract && Surrogates.Of(inner) is null
                    && _options.GetTypeInfo(inner) is { Kind: JsonTypeInfoKind.Object, PolymorphismOptions: null, CreateObject: null })
                {
                    throw new WorkflowDefinitionException(
                        $"{subject} cannot be read back from JSON, since {inner.Name} is abstract. " +
                        "Use a concrete type, or list the derived ones with [JsonDerivedType].");
                }
            }
        }
        catch (Exception error) when (error is InvalidOperationException or NotSupportedException)
        {
            throw new WorkflowDefinitionException($"{subject} cannot be stored as JSON. {error.Message}", error);
        }
    }

    public string SchemaOf(Type type) => Schemas.Of(type).ToJsonString();

    private static void MakeNullableParametersOptional(JsonTypeInfo type)
    {
        foreach (var property in type.Properties)
        {
            if (property is { AssociatedParameter: { IsNullable: true, IsMemberInitializer: false }, AttributeProvider: { } member }
                && !member.IsDefined(typeof(JsonRequiredAttribute), inherit: true)
                && !member.IsDefined(typeof(RequiredMemberAttribute), inherit: true))
            {
                property.IsRequired = false;
            }
        }
    }

    private static void OmitAbsentValues(JsonTypeInfo type)
    {
        if (type.Type.IsAssignableTo(typeof(IOptional)) && type.Properties.FirstOrDefault(property => property.Name == "value") is { } value)
        {
            value.ShouldSerialize = (owner, _) => ((IOptional)owner).HasValue;
        }
    }

    private static bool NamesNumber(string json) =>
        json.Contains("\"NaN\"", StringComparison.Ordinal) || json.Contains("Infinity\"", StringComparison.Ordinal);

    // The path of a cycle goes round until the depth runs out, and would crowd the reason out of a stored error.
    private static DelphiValidationException Invalid(string subject, List<(string Path, string Problem)> problems, bool isAboutCode = false) =>
        new(subject, problems.ConvertAll(each => (StorableText.Clean(each.Path, LongestPath), each.Problem))) { IsAboutCode = isAboutCode };

    // Text that is not JSON is measured as far as it is.
    private static int DepthOf(string json)
    {
        var reader = new Utf8JsonReader(Encoding.UTF8.GetBytes(json), new JsonReaderOptions { MaxDepth = int.MaxValue });
        var depth = 0;
        try
        {
            while (reader.Read())
            {
                depth = Math.Max(depth, reader.CurrentDepth + (reader.TokenType is JsonTokenType.StartObject or JsonTokenType.StartArray ? 1 : 0));
            }
        }
        catch (JsonException)
        {
        }

        return depth;
    }

    private string Write(object? value, Type type, string subject, WriteWatch watch)
    {
        string json;
        try
        {
            // A converter that writes raw JSON may pass on what would be taken for the mark.
            json = AppMark.Remove(watch.Write(value, type, _formats.Writing));
        }
        catch (JsonException error) when (error.Message.Contains("doesn't allow getting null values", StringComparison.Ordinal))
        {
            throw Invalid(subject, [(JsonTerms.PathOf(error.Path ?? "$", _options.GetTypeInfo(type)), ReadProblem.Null)]);
        }
        catch (Exception error) when (error is JsonException or NotSupportedException or ArgumentException)
        {
            var (message, path) = NestedJson.Split(error);
            throw Invalid(subject, [(path, message)], isAboutCode: true);
        }

        Limits.CheckBytes(subject, Encoding.UTF8.GetByteCount(json));
        CheckDepth(json, subject, Limits);
        return json;
    }

    private object? Read(string json, Type type, string subject, bool isOwn)
    {
        try
        {
            return Deserialize(json, type, isOwn);
        }
        catch (NotSupportedException error) when (isOwn)
        {
            // The type is to blame, so its author needs its name.
            var (message, path) = NestedJson.Split(error);
            throw Invalid(subject, [(path, message)], isAboutCode: true);
        }
        catch (Exception error) when (error is JsonException or NotSupportedException or ArgumentException)
        {
            throw Invalid(subject, ReadProblem.Describe(error, json, type, _options));
        }
    }

    private object? Deserialize(string json, Type type, bool isOwn)
    {
        try
        {
            return JsonSerializer.Deserialize(json, type, isOwn ? _formats.FromApp : _formats.FromOutside);
        }
        catch (JsonException) when (WholeNumbers.MayBeIn(json))
        {
            return JsonSerializer.Deserialize(json, type, isOwn ? _wholeNumbers.Value.FromApp : _wholeNumbers.Value.FromOutside);
        }
    }

    private bool TryReadUnrestored(string json, Type type, out object? value)
    {
        try
        {
            value = JsonSerializer.Deserialize(json, type, _options);
            return true;
        }
        catch (Exception error) when (error is JsonException or NotSupportedException or InvalidOperationException or ArgumentException)
        {
            value = null;
            return false;
        }
    }

    private object Validate(object? value, string subject)
    {
        var problems = value is null ? [("$", ReadProblem.Null)] : _annotations.Validate(value);
        return problems.Count == 0 ? value! : throw new DelphiValidationException(subject, problems);
    }
}
