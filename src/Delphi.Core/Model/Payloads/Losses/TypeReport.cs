using System.Globalization;
using System.Reflection;
using System.Text.Json.Serialization.Metadata;
using Delphi.Model.Payloads.Converters;
using Delphi.Model.Payloads.Restoring;

namespace Delphi.Model.Payloads.Losses;

/// <summary>What a type, with all that it holds, shows about how its values will arrive.</summary>
internal sealed class TypeReport
{
    // A generic type can name ever larger ones.
    private const int MaxTypes = 10_000;

    private readonly TypeLayouts _layouts;
    private readonly HashSet<Type> _seen = [];
    private readonly Queue<(Type Type, string? Place)> _pending = new();
    private readonly List<string> _losses = [];

    public TypeReport(Type type, TypeLayouts layouts)
    {
        _layouts = layouts;
        _pending.Enqueue((type, null));
        while (_seen.Count < MaxTypes && _pending.TryDequeue(out var next))
        {
            Visit(next.Type.WithoutNullable(), next.Place);
        }
    }

    /// <summary>What is lost, or cannot be read, whatever the value.</summary>
    public IReadOnlyList<string> Losses => _losses;

    /// <summary>Only reading a value back can show whether it arrives whole.</summary>
    public bool NeedsReadingBack { get => field || _losses.Count > 0; private set; }

    public bool HoldsFloats { get; private set; }

    /// <summary>It has a place for any JSON, which may have come from outside.</summary>
    public bool HoldsJson { get; private set; }

    private static bool KeepsWhatItIsGiven(ObjectLayout layout, StoredMember member) => member switch
    {
        { IsPopulated: true } => false,
        { Json.AssociatedParameter: { } parameter } => member.Backing?.Kind == BackingKind.Direct
            && !(member.MayBeOmitted && parameter.DefaultValue is not null) && layout.Constructors.StoreArgumentIn(member, layout.Chosen)
            && (member.Setter is null || member.Backing.IsOnlyStoredBy(member.Setter)),
        { MayBeOmitted: true } when !layout.Type.IsValueType && layout.Constructors.Initialize(member) => false,
        _ when Restorer.IsPrepared(layout, member) => false,
        { Backing: { Kind: BackingKind.Direct } backing } => !member.IsRead || member.Setter is null || backing.IsOnlyStoredBy(member.Setter),
        { Backing.Kind: BackingKind.View } => !member.IsRead && member.Backing.Field.FieldType.Definition() == typeof(List<>),
        _ => false,
    };

    private void Visit(Type type, string? place)
    {
        if (_layouts.ObstacleOf(type) is { } obstacle)
        {
            _losses.Add(Loss.Unreadable(place, type, obstacle));
        }
        else if (_seen.Add(type) && !_layouts.HasOwnConverter(type))
        {
            var info = _layouts.InfoOf(type);
            HoldsFloats |= type == typeof(double) || type == typeof(float) || type == typeof(Half);
            HoldsJson |= type == typeof(object) || TypeLayouts.IsJson(type);
            NeedsReadingBack |= type == typeof(object) || type == typeof(CultureInfo) || MultidimensionalArrays.Covers(type)
                || (Surrogates.Of(type) is not null && info.Kind == JsonTypeInfoKind.Object);
            _losses.AddRange(
                from derived in info.PolymorphismOptions?.DerivedTypes ?? []
                where derived.TypeDiscriminator is null && derived.DerivedType != type
                select Loss.Unnamed(type, derived.DerivedType));
            if (_layouts.MembersOf(type) is { } layout)
            {
                VisitMembers(layout, place);
            }
            else if (info.Kind is JsonTypeInfoKind.Enumerable or JsonTypeInfoKind.Dictionary && !type.IsPlatform() && !type.IsArray)
            {
                VisitOwnCollection(type);
            }

            var holdsItems = info.Kind != JsonTypeInfoKind.Object && Surrogates.Of(type) is null;
            foreach (var part in _layouts.PartsOf(type))
            {
                _pending.Enqueue((part, holdsItems ? Loss.ItemPlace(place, type) : place));
            }
        }
    }

    private void VisitMembers(ObjectLayout layout, string? place)
    {
        var lost = Array.FindAll(layout.Unstored, layout.SurelyLoses);
        if (Array.Exists(lost, field => field.DeclaringType!.IsPlatform()))
        {
            _losses.Add(Loss.PlatformState(place, layout.Type));
            return;
        }

        _losses.AddRange(lost.Select(field => Loss.NotStored(layout.Type, field)));
        NeedsReadingBack |= layout.Unstored is not [] || !layout.IsMadeBySerializer || (layout.IsDefaultedStruct && layout.HasUnstoredFields
            && layout.Members.Any(_layouts.Restores));
        foreach (var member in layout.Members.Where(each => each is { Json.CustomConverter: null } and ({ IsRead: true } or { HasWayIn: true })))
        {
            // What a getter works out again is not lost.
            if (member.IsRead || _layouts.Restores(member) || member.Backing?.Kind != BackingKind.Lazy)
            {
                NeedsReadingBack |= !KeepsWhatItIsGiven(layout, member) || !(member.IsRead || _layouts.Restores(member));
                _pending.Enqueue((member.Type, Loss.Place(layout.Type, member.Name)));
            }
        }
    }

    private void VisitOwnCollection(Type type)
    {
        NeedsReadingBack = true;
        _losses.AddRange(
            from field in ValueComparer.OwnFieldsOf(type)
            where type.GetProperty(Backing.NameOf(field), BindingFlags.Instance | BindingFlags.Public | BindingFlags.DeclaredOnly)?.SetMethod
                is { IsPublic: true } || field is { IsPublic: true, IsInitOnly: false }
            select Loss.BesideItems(type, field));
    }
}
