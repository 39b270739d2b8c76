using System.Collections;
using System.Collections.Concurrent;
using System.Collections.Frozen;
using System.Collections.Immutable;
using System.Reflection;
using System.Text.Json.Serialization.Metadata;

namespace Delphi.Model.Payloads.Restoring;

/// <summary>Makes collections of a given type, and finds how they compare their keys.</summary>
internal static class Collections
{
    private const BindingFlags Instance = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    private static readonly ConcurrentDictionary<Type, PropertyInfo?> ComparerProperties = new();
    private static readonly ConcurrentDictionary<Type, object?> DefaultComparers = new();
    private static readonly ConcurrentDictionary<Type, Maker?> Makers = new();
    private static readonly ConcurrentDictionary<Type, bool> Stored = new();

    public static Type? ItemOf(Type type) => type == typeof(string) ? null : type.As(typeof(IEnumerable<>))?.GenericTypeArguments[0];

    public static bool IsKeyed(Type type) => type.IsAssignableTo(typeof(IDictionary))
        || (type.As(typeof(IReadOnlyDictionary<,>)) ?? type.As(typeof(IDictionary<,>)) ?? type.As(typeof(IReadOnlySet<>))
            ?? type.As(typeof(ISet<>)) ?? type.As(typeof(IImmutableSet<>))) is not null;

    /// <summary>Whether anyone who has a collection of this type can add to it.</summary>
    public static bool IsOpen(Type type) => !type.IsArray && CanMake(type) && !type.Name.Contains("Immutable", StringComparison.Ordinal)
        && !type.Name.StartsWith("Frozen", StringComparison.Ordinal) && (!type.IsInterface || type.As(typeof(ICollection<>)) is not null);

    public static bool IsReadOnly(object collection) =>
        collection.GetType().As(typeof(ICollection<>))?.GetProperty(nameof(ICollection<>.IsReadOnly))!.GetValue(collection) is true;

    /// <summary>Whether going through the sequence may run the user's code, or use the sequence up.</summary>
    public static bool IsLazy(IEnumerable items) => items is not ICollection && !Stored.GetOrAdd(items.GetType(), static type =>
        (type.As(typeof(IReadOnlyCollection<>)) ?? type.As(typeof(ICollection<>))
            ?? type.As(typeof(IImmutableStack<>)) ?? type.As(typeof(IImmutableQueue<>))) is not null && type.Namespace != "System.Linq");

    public static bool CanMake(Type type) => MakerOf(type) is not null;

    /// <summary>A new collection that gives its items in the order given.</summary>
    public static object Make(Type type, IEnumerable items, object? comparer = null) => MakerOf(type)!.Make(items, comparer);

    /// <summary>The comparer of a set, dictionary or heap. Null if it has none, or the one that a new collection would have.</summary>
    public static object? ComparerOf(object collection)
    {
        var found = ComparerProperties.GetOrAdd(collection.GetType(), FindComparer)?.GetValue(collection);
        return found is null || IsDefault(found, collection) ? null : found is IEnumerable wrapped ? ComparerOf(wrapped) : found;
    }

    /// <summary>A stack is written from the top down, so pushing its items as they are read turns it over.</summary>
    public static void KeepStacksUpright(JsonTypeInfo info)
    {
        for (var type = info.Type; type is not null && info.Kind == JsonTypeInfoKind.Enumerable; type = type.BaseType)
        {
            if (type == typeof(Stack) || type.Definition() == typeof(Stack<>) || type.Definition() == typeof(ConcurrentStack<>))
            {
                var (clear, push) = (type.GetMethod(nameof(Stack.Clear))!, type.GetMethod(nameof(Stack.Push))!);
                info.OnDeserialized = TurnOver + info.OnDeserialized;

                void TurnOver(object stack)
                {
                    var items = ((IEnumerable)stack).Cast<object?>().ToList();
                    clear.Invoke(stack, null);
                    items.ForEach(item => push.Invoke(stack, [item]));
                }
            }
        }
    }

    // Text is equal by ordinal rules unless told otherwise, but is sorted by the culture's.
    private static bool IsDefault(object comparer, object collection) => comparer == StringComparer.Ordinal
        ? collection is IEnumerable && !collection.GetType().Name.Contains("Sorted", StringComparison.Ordinal)
        : comparer == DefaultComparers.GetOrAdd(comparer.GetType(), static type =>
            type.BaseType?.GetProperty(nameof(Comparer<>.Default), BindingFlags.Public | BindingFlags.Static)?.GetValue(null));

    // A read-only wrapper gives the collection within it instead.
    private static PropertyInfo? FindComparer(Type type) => type.BaseType is not { } parent ? null
        : !type.IsPlatform() ? FindComparer(parent)
        : type.GetProperty(nameof(FrozenSet<>.Comparer)) ?? type.GetProperty(nameof(ImmutableHashSet<>.KeyComparer))
            ?? type.GetProperty("EqualityComparer", Instance) ?? type.GetProperty("Dictionary", Instance) ?? type.GetProperty("Set", Instance);

    private static Maker? MakerOf(Type type) => Makers.GetOrAdd(type, static type =>
        ItemOf(type) is { } item && (Maker)Activator.CreateInstance(typeof(Maker<>).MakeGenericType(item), type)! is { CanMake: true } maker
            ? maker
            : null);

    private abstract class Maker
    {
        public abstract bool CanMake { get; }

        public abstract object Make(IEnumerable items, object? comparer);
    }

    private sealed class Maker<T>(Type wanted) : Maker
    {
        private readonly Type _type = !wanted.IsInterface ? wanted : Array.Find(Usual(), wanted.IsAssignableFrom) ?? wanted;

        public override bool CanMake => _type == typeof(T[]) || IsStack || _type == typeof(Queue<T>) || _type == typeof(ConcurrentQueue<T>)
            || (_type.IsAssignableTo(typeof(ICollection<T>)) && _type is { IsAbstract: false, IsValueType: false }
                && _type.GetConstructor([]) is not null);

        private bool IsStack => _type == typeof(Stack<T>) || _type == typeof(ConcurrentStack<T>);

        public override object Make(IEnumerable items, object? comparer)
        {
            var typed = (IEnumerable<T>)items;
            if (!_type.IsAssignableTo(typeof(ICollection<T>)) || _type.IsArray)
            {
                return _type.IsArray ? typed.ToArray() : Activator.CreateInstance(_type, IsStack ? typed.Reverse() : typed)!;
            }

            var comparing = Array.Find(
                comparer is null ? [] : _type.GetConstructors(),
                constructor => constructor.GetParameters() is [var only] && only.ParameterType.IsInstanceOfType(comparer));
            var made = (ICollection<T>)(comparing?.Invoke([comparer]) ?? Activator.CreateInstance(_type)!);
            made.Clear();
            foreach (var item in typed)
            {
                made.Add(item);
            }

            return made;
        }

        private static Type[] Usual() => typeof(T).Definition() == typeof(KeyValuePair<,>)
            ? [typeof(List<T>), typeof(Dictionary<,>).MakeGenericType(typeof(T).GenericTypeArguments), typeof(HashSet<T>)]
            : [typeof(List<T>), typeof(HashSet<T>)];
    }
}
