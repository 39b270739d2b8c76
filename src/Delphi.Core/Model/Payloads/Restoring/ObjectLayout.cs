using System.Reflection;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace Delphi.Model.Payloads.Restoring;

/// <summary>Where a type that is stored as a JSON object keeps its state, and which of that the JSON shows.</summary>
internal sealed class ObjectLayout
{
    private const BindingFlags Declared = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    private readonly JsonTypeInfo _info;

    public ObjectLayout(JsonTypeInfo info)
    {
        _info = info;
        var all = Backing.FieldsOf(info.Type);
        Members = [.. info.Properties.Where(each => each.AttributeProvider is MemberInfo)
            .Select(each => new StoredMember(each, (MemberInfo)each.AttributeProvider!, info, all))];
        Array.ForEach(Members, member => member.YieldTo(Members));
        Fields = Array.FindAll(all, IsState);
        Unstored = Array.FindAll(Fields, field => !Array.Exists(Members, each => each.Backing?.Field == field && (each.IsRead || each.HasWayIn)));
        HasUnstoredFields = all.Length > Fields.Length - Unstored.Length;
    }

    public Type Type => _info.Type;

    public StoredMember[] Members { get; }

    /// <summary>The fields that make up a value, less those that the user has chosen to leave out.</summary>
    public FieldInfo[] Fields { get; }

    /// <summary>Those of <see cref="Fields"/> that no member of the JSON stands for. A setter or constructor may still fill them.</summary>
    public FieldInfo[] Unstored { get; }

    /// <summary>Whether it has any field that only a constructor could fill, even an ignored one.</summary>
    public bool HasUnstoredFields { get; }

    public ConstructorCode Constructors => field ??= new(Type);

    /// <summary>The constructor that the serializer calls.</summary>
    public ConstructorInfo? Chosen => _info.ConstructorAttributeProvider as ConstructorInfo;

    public bool IsMadeBySerializer => _info.CreateObject is not null
        || Chosen?.GetParameters().Length == _info.Properties.Count(property => property.AssociatedParameter is not null);

    /// <summary>One can be made from what the app wrote, if need be past its public constructors.</summary>
    public bool CanBeMade => IsMadeBySerializer
        || (!Type.IsAbstract && !Type.IsPlatform() && (Parameterless is not null || Matching is not null || !HasUnstoredFields));

    public ConstructorInfo? Parameterless => ConstructorCode.DeclaredBy(Type).FirstOrDefault(constructor => constructor.GetParameters() is []);

    /// <summary>The longest constructor whose every parameter has the name of a member.</summary>
    public ConstructorInfo? Matching => ConstructorCode.DeclaredBy(Type)
        .Where(constructor => constructor.GetParameters() is [_, ..] wanted && Array.TrueForAll(wanted, each => MemberFor(each) is not null))
        .MaxBy(constructor => constructor.GetParameters().Length);

    /// <summary>A struct that the serializer makes as its default, without any constructor.</summary>
    public bool IsDefaultedStruct => Type.IsValueType && _info.CreateObject is not null;

    public StoredMember? MemberFor(ParameterInfo parameter) => Array.Find(Members, member => member.HasWayIn && member.Matches(parameter));

    public StoredMember? MemberFor(FieldInfo field) => Array.Find(Members, member => member.IsWritten && member.Backing?.Field == field);

    /// <summary>Whether the type alone shows that an unstored field is lost. A member that a resolver has added could stand for any.</summary>
    public bool SurelyLoses(FieldInfo field) => (!field.IsInitOnly || field.DeclaringType!.IsPlatform()) && Members.Length == _info.Properties.Count
        && !Array.Exists(Members, member => (member.IsRead || member.HasWayIn) && member.Touches(field))
        && !Instruction.AllOf(Chosen?.GetParameters() is [_, ..] ? Chosen : IsMadeBySerializer && !Type.IsValueType ? null : Matching)
            .Exists(each => each.Names(field));

    private bool IsState(FieldInfo field)
    {
        if (MemberFor(field) is not null)
        {
            return true;
        }

        // Neither an event's subscribers, a lock nor a deferred computation is part of a value.
        return !field.IsDefined(typeof(JsonIgnoreAttribute)) && !field.IsDefined(typeof(NonSerializedAttribute))
            && !Array.Exists(Members, member => member.IsIgnored && member.Backing?.Field == field)
            && field.DeclaringType!.GetEvent(field.Name, Declared) is null
            && field.FieldType != typeof(Lock) && field.FieldType.Definition() != typeof(Lazy<>) && !IsBehindUnusedProperty(field);
    }

    private bool IsBehindUnusedProperty(FieldInfo field) => field.Name.StartsWith('<')
        && field.DeclaringType!.GetProperty(Backing.NameOf(field), Declared) is { } property
        && (property.IsDefined(typeof(JsonIgnoreAttribute)) || Array.Exists(Members, member => Overrides(member, property)));

    private static bool Overrides(StoredMember member, PropertyInfo property) => member.Backing is not null
        && property.GetMethod is { IsVirtual: true } getter
        && (member.Member as PropertyInfo)?.GetMethod?.GetBaseDefinition().HasSameMetadataDefinitionAs(getter.GetBaseDefinition()) == true;
}
