namespace Delphi.Model.State;

/// <summary>Work of a node that got new keys, which was begun and not rolled back, and so goes on under the keys of an earlier generation.</summary>
internal sealed record KeptKeys(int Node, int Generation, int Original, int[] Items);
