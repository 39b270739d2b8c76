namespace Delphi;

/// <summary>The input of a workflow that takes none, or the result of one that gives none. In JSON it is <c>{}</c>.</summary>
public readonly record struct Nothing;
