using System.Reflection;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace Delphi.Model.Payloads.Restoring;

/// <summary>A property or field that the serializer knows, with the field behind it.</summary>
internal sealed class StoredMember
{
    public StoredMember(JsonPropertyInfo json, MemberInfo member, JsonTypeInfo owner, FieldInfo[] fields)
    {
        (Json, Member, Backing) = (json, member, Backing.Of(member, fields));
        Setter = member.DeclaringType!.GetProperties(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic)
            .FirstOrDefault(member.HasSameMetadataDefinitionAs)?.SetMethod;
        var options = owner.Options;
        var ignored = member.GetCustomAttribute<JsonIgnoreAttribute>()?.Condition;
        MayBeOmitted = (ignored ?? options.DefaultIgnoreCondition) is JsonIgnoreCondition.WhenWritingNull or JsonIgnoreCondition.WhenWritingDefault;
        IsIgnored = ignored is JsonIgnoreCondition.Always or JsonIgnoreCondition.WhenReading or JsonIgnoreCondition.WhenWriting
            || (json.Set is null && Collections.ItemOf(Type) is null
                && (member is FieldInfo ? options.IgnoreReadOnlyFields : options.IgnoreReadOnlyProperties));
        IsPopulated = !Type.IsValueType && Type != typeof(string) && JsonObjectCreationHandling.Populate
            == (json.ObjectCreationHandling ?? owner.PreferredPropertyObjectCreationHandling ?? options.PreferredObjectCreationHandling);
    }

    public JsonPropertyInfo Json { get; }

    public MemberInfo Member { get; }

    public Backing? Backing { get; private set; }

    /// <summary>The property's setter, however private.</summary>
    public MethodInfo? Setter { get; }

    public string Name => Member.Name;

    public Type Type => Json.PropertyType;

    /// <summary>The user has chosen to leave it out.</summary>
    public bool IsIgnored { get; }

    /// <summary>It is left out when it has its type's default, which need not be the value that it begins with.</summary>
    public bool MayBeOmitted { get; }

    /// <summary>The user has chosen to have the serializer fill the value that it begins with.</summary>
    public bool IsPopulated { get; }

    public bool IsWritten => Json.Get is not null && !IsIgnored;

    /// <summary>The serializer sets it by itself, through a setter or a constructor.</summary>
    public bool IsRead => IsWritten && (Json.Set is not null || Json.AssociatedParameter is not null || IsPopulated);

    /// <summary>There is a field or a setter through which its value can be put back.</summary>
    public bool HasWayIn => IsWritten && !Json.IsExtensionData && (Member.DeclaringType!.IsValueType || !Member.DeclaringType.IsPlatform())
        && (Setter is not null || Backing is { Kind: not BackingKind.Computed });

    /// <summary>It has no setter at all, but is a collection that anyone may add to.</summary>
    public bool IsOpenCollection => Setter is null && Collections.IsOpen(Type)
        && Member is PropertyInfo { GetMethod.IsPublic: true } or FieldInfo { IsPublic: true }
        && (Backing?.Kind == BackingKind.Direct || (Backing?.Kind == BackingKind.Lazy && !UsesOtherMembers));

    private bool UsesOtherMembers => Instruction.AllOf((Member as PropertyInfo)?.GetMethod).Exists(each => !each.Names(Backing!.Field)
        && each.Member is FieldInfo { IsStatic: false } or MethodInfo { IsStatic: false }
        && each.Member.DeclaringType!.IsAssignableFrom(Member.DeclaringType));

    /// <summary>A reshaped collection is only worked out again if another member puts its field back, which it would otherwise spoil.</summary>
    public void YieldTo(StoredMember[] others)
    {
        if (this is { Backing: { Kind: BackingKind.Reshaped, Field: var field }, Setter: null, IsRead: false } && Array.Exists(others, PutsBack))
        {
            Backing = null;
        }

        bool PutsBack(StoredMember other) => other.Backing is { Kind: not BackingKind.Reshaped } backing
            ? backing.Field == field && (other.IsRead || other.HasWayIn)
            : other.IsRead && other.Touches(field);
    }

    public bool Matches(ParameterInfo parameter) =>
        Name.Equals(parameter.Name, StringComparison.OrdinalIgnoreCase) && parameter.ParameterType.IsAssignableFrom(Type);

    /// <summary>Whether one of its accessors uses the field.</summary>
    public bool Touches(FieldInfo field) => Instruction.AllOf((Member as PropertyInfo)?.GetMethod).Concat(Instruction.AllOf(Setter))
        .Any(each => each.Names(field));
}
