// What module.register() loads, on a Node whose hooks need a thread of their own.
export {};
