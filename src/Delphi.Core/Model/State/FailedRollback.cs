namespace Delphi.Model.State;

/// <summary>The rollback that a callback reports.</summary>
/// <param name="Step">Its step's name.</param>
/// <param name="Undo">Where what it was to undo is stored: a graph's <see cref="PayloadKind.Undo"/>, or a method's entry.</param>
internal sealed record FailedRollback(string Step, PayloadKey? Undo);
