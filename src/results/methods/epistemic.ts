export type EpistemicDetails = never;
