namespace Delphi;

/// <summary>Mappings that take a join's values as separate parameters.</summary>
public static class JoinMapping
{
    /// <summary>Combines two joined values.</summary>
    /// <param name="join">The join.</param>
    /// <param name="map">The combination.</param>
    public static Node<TResult> Map<T1, T2, TResult>(this Node<(T1, T2)> join, Func<T1, T2, TResult> map) =>
        join.Map(values => map(values.Item1, values.Item2));

    /// <summary>Combines three joined values.</summary>
    /// <param name="join">The join.</param>
    /// <param name="map">The combination.</param>
    public static Node<TResult> Map<T1, T2, T3, TResult>(this Node<(T1, T2, T3)> join, Func<T1, T2, T3, TResult> map) =>
        join.Map(values => map(values.Item1, values.Item2, values.Item3));

    /// <summary>Combines four joined values.</summary>
    /// <param name="join">The join.</param>
    /// <param name="map">The combination.</param>
    public static Node<TResult> Map<T1, T2, T3, T4, TResult>(this Node<(T1, T2, T3, T4)> join, Func<T1, T2, T3, T4, TResult> map) =>
        join.Map(values => map(values.Item1, values.Item2, values.Item3, values.Item4));
}
