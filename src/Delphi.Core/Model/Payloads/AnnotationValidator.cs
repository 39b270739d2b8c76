using System.Collections;
using System.Collections.Concurrent;
using System.ComponentModel.DataAnnotations;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace Delphi.Model.Payloads;

/// <summary>
/// Applies DataAnnotations through a whole payload. <see cref="Validator"/> alone looks at neither nested objects nor the
/// attributes on a record's parameters. It also refuses what the serializer lets by: null items, and numbers that an enum lacks.
/// </summary>
internal sealed class AnnotationValidator(JsonSerializerOptions options)
{
    private const int MaxProblems = 50;

    private readonly ConcurrentDictionary<Type, Shape> _shapes = new();

    public List<(string Path, string Problem)> Validate(object value)
    {
        List<(string, string)> problems = [];
        Visit(value, declared: null, "$", problems, depth: 0);
        return problems;
    }

    private static ValidationResult? Apply(ValidationAttribute rule, object? value, ValidationContext context)
    {
        try
        {
            return rule.GetValidationResult(value, context);
        }
        catch (OverflowException)
        {
            // Range converts the value to the type of its bounds.
            return new(rule.FormatErrorMessage(context.DisplayName));
        }
    }

    private void Visit(object? value, NullabilityInfo? declared, string path, List<(string, string)> problems, int depth)
    {
        // Computed properties can lead on for ever, where the JSON that was read could not.
        if (value is null || problems.Count >= MaxProblems || depth > options.MaxDepth)
        {
            return;
        }

        var shape = _shapes.GetOrAdd(value.GetType(), Describe);
        var declaredItem = declared?.ElementType ?? declared?.GenericTypeArguments.LastOrDefault(argument => argument.Type == shape.Item);
        if (value is Enum && shape.IsChoice && !Enum.IsDefined(value.GetType(), value))
        {
            problems.Add((path, $"The value {value} is not one of {JsonTerms.ChoicesOf(options.GetTypeInfo(value.GetType()))}."));
        }
        else if (shape.Kind == JsonTypeInfoKind.Object)
        {
            VisitMembers(value, shape, path, problems, depth);
        }
        else if (shape.Kind == JsonTypeInfoKind.Dictionary && value is IDictionary entries)
        {
            foreach (DictionaryEntry entry in entries)
            {
                VisitItem(entry.Value, $"{path}.{entry.Key}");
            }
        }
        else if (shape.Kind == JsonTypeInfoKind.Enumerable && value is IEnumerable items)
        {
            foreach (var (index, item) in items.Cast<object?>().Index())
            {
                VisitItem(item, $"{path}[{index}]");
            }
        }

        void VisitItem(object? item, string at)
        {
            if (item is null && declaredItem?.ReadState == NullabilityState.NotNull && problems.Count < MaxProblems)
            {
                problems.Add((at, ReadProblem.Null));
            }

            Visit(item, declaredItem, at, problems, depth + 1);
        }
    }

    private void VisitMembers(object value, Shape shape, string path, List<(string, string)> problems, int depth)
    {
        var before = problems.Count;
        foreach (var member in shape.Members)
        {
            var memberValue = member.Get(value);
            foreach (var rule in member.Rules)
            {
                var result = Apply(rule, memberValue, new(value) { DisplayName = member.Name });
                if (rule is CompareAttribute { OtherProperty: var other } && result?.ErrorMessage is { } message)
                {
                    result = new(message.Replace($"'{other}'", $"'{FieldOf(other)}'", StringComparison.Ordinal));
                }

                Add(result, $"{path}.{member.Name}");
            }

            Visit(memberValue, member.Declared, $"{path}.{member.Name}", problems, depth + 1);
        }

        // As in Validator, rules about the whole object may assume that its members are valid.
        if (problems.Count == before)
        {
            // Without a name, a rule's message would have the type's.
            var results = shape.Rules.Select(rule => rule.GetValidationResult(value, new(value) { DisplayName = path }));
            foreach (var result in results.Concat((value as IValidatableObject)?.Validate(new(value) { DisplayName = path }) ?? []))
            {
                var member = result?.MemberNames.FirstOrDefault();
                Add(result, member is null ? path : $"{path}.{FieldOf(member)}");
            }
        }

        string FieldOf(string member) =>
            JsonTerms.FieldOf(options.GetTypeInfo(value.GetType()), member)?.Name ?? options.PropertyNamingPolicy?.ConvertName(member) ?? member;

        void Add(ValidationResult? result, string at)
        {
            if (result is not null)
            {
                problems.Add((at, result.ErrorMessage ?? "The value is not valid."));
            }
        }
    }

    private Shape Describe(Type type)
    {
        var info = options.GetTypeInfo(type);
        var members =
            from property in info.Properties
            where property.Get is not null
            let rules = MemberAttributes.Of<ValidationAttribute>(property)
            where rules.Length > 0 || property.PropertyType.IsEnum || Type.GetTypeCode(property.PropertyType) == TypeCode.Object
            select new Member(property.Name, property.Get!, rules, NullabilityOf(property));
        var isChoice = type.IsEnum && !type.IsDefined(typeof(FlagsAttribute));
        return new(info.Kind, info.ElementType, [.. members], MemberAttributes.On<ValidationAttribute>(type), isChoice);
    }

    private NullabilityInfo? NullabilityOf(JsonPropertyInfo property) => property.AttributeProvider switch
    {
        _ when !options.RespectNullableAnnotations => null,
        PropertyInfo member => new NullabilityInfoContext().Create(member),
        FieldInfo member => new NullabilityInfoContext().Create(member),
        _ => null,
    };

    private sealed record Shape(JsonTypeInfoKind Kind, Type? Item, Member[] Members, ValidationAttribute[] Rules, bool IsChoice);

    private sealed record Member(string Name, Func<object, object?> Get, ValidationAttribute[] Rules, NullabilityInfo? Declared);
}
